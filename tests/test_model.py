import pickle
import re
from copy import deepcopy

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, ModelError, OptionError, Options, solve


@pytest.mark.parametrize(
    "form",
    [np.array, sp.csr_matrix, sp.coo_array, sp.csc_array, sp.lil_array, sp.bsr_array, sp.dia_array, sp.dok_array],
)
def test_any_matrix_is_copied(form):
    given = form(np.array([[1.0, 0.0], [2.0, 3.0]]))
    model = Model([1, 1], given, 0, 1e30)
    model.A.data[:] = 7
    assert sp.coo_array(given).sum() == 6
    assert (model.rows, model.columns, model.nonzeros) == (2, 2, 3)
    assert list(model.row_upper) == [np.inf] * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": [1, np.nan]}, "c[1] is nan"),
        ({"c": [[1, 2]]}, "c must be a vector"),
        ({"c": ["a", "b"]}, "c must hold real numbers"),
        ({"c": [1j, 1]}, "complex"),
        ({"A": [[1, 2, 3]]}, "A has 3 columns, but c has 2"),
        ({"A": [1, 2]}, "A must be a matrix"),
        ({"A": [[1, 2], [3]]}, "A must hold real numbers"),
        ({"A": sp.csr_array([[1, np.inf]])}, "A[0, 1] is inf"),
        ({"row_lower": [1, 2]}, "row_lower has shape (2,)"),
        ({"col_upper": [1, np.nan]}, "col_upper[1] is nan"),
        ({"col_lower": np.inf}, "col_lower[0] is inf"),
        ({"offset": np.nan}, "offset is nan"),
        ({"c": np.ma.array([1, 2], mask=[False, True])}, "masked entries"),
        ({"maximize": "False"}, "maximize must be True or False"),
        ({"maximize": np.ones(2)}, "maximize must be True or False"),
        ({"col_names": {"x", "y"}}, "col_names must be a sequence of names, not set"),
        ({"row_names": 1}, "row_names must be a sequence of names, not int"),
        ({"col_names": ["x"]}, "col_names has 1 entries"),
    ],
)
def test_bad_arrays_get_one_message(change, message):
    with pytest.raises(ModelError, match=re.escape(message)):
        Model(**{"c": [1, 2], "A": [[1, 1]], **change})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"precond": "hybird"}, "did you mean 'hybrid'"),
        ({"timelimit": 1}, "did you mean 'time_limit'"),
        ({"tol": 0}, "tol must be a number above 0"),
        ({"tol": np.nan}, "tol must be"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"max_iter": 2.5}, "whole number"),
        ({"max_iter": None}, "whole number"),
        ({"tol": 10**400}, "tol must be"),
        ({"no_scale": np.ones(2)}, "no_scale must be True or False"),
        ({"threads": 0}, "threads must be"),
        ({"method": "ellipsoid"}, "one of .*mehrotra, newton"),
        ({"maximize": True, "minimize": True}, "exclude each other"),
        ({"lowrank_q": 2, "lowrank_q1": 3}, "must not exceed"),
    ],
)
def test_bad_options_get_one_message(options, message):
    with pytest.raises(OptionError, match=message):
        solve(Model([1]), **options)


def test_options_are_normalised():
    options = Options(precond="m2", max_iter=np.int64(5))
    assert (options.precond, type(options.max_iter)) == ("gill-m2", int)


@pytest.mark.parametrize("form", [list, tuple, np.array])
def test_none_among_bounds_is_no_bound(form):
    model = Model([1, 2], col_lower=form([None, 1]), col_upper=form([3, None]))
    assert (list(model.col_lower), list(model.col_upper)) == ([-np.inf, 1], [3, np.inf])


@pytest.mark.parametrize(("entry", "total"), [(np.int8(100), 200), (True, 2)])
def test_repeated_entries_are_added_as_doubles(entry, total):
    assert Model([1], sp.coo_array((np.full(2, entry), ([0, 0], [0, 0])))).A[0, 0] == total


@pytest.mark.parametrize("form", [sp.csr_array, sp.csc_array, sp.coo_array])
def test_an_index_out_of_range_is_refused(form):
    given = form(np.ones((2, 2)))
    (given.col if form is sp.coo_array else given.indices)[0] = 10**8
    with pytest.raises(ModelError, match="not a valid sparse matrix"):
        Model([1, 2], given)


def test_an_assigned_attribute_is_treated_like_an_argument():
    model = Model([1, 1], [[1, 1]], 1)
    model.c, model.col_upper = [3, 1], 0.75
    assert solve(model).objective == pytest.approx(1.5)
    model.col_lower, model.col_upper = -1e30, None
    assert solve(model).status == "unbounded"
    for label, value in [("c", [1, 2, 3]), ("c", [1, np.nan]), ("A", np.eye(2)), ("row_upper", [1, 2])]:
        with pytest.raises(ModelError, match=f"^{label}"):
            setattr(model, label, value)


def test_the_matrix_is_made_on_demand_and_edits_in_place_count():
    model = Model([1, 1], Model([1, 1], [[1, 2]]).csc, 4)
    assert solve(model).objective == pytest.approx(2) and "A" not in vars(model)
    assert isinstance(model.A, sp.csc_array) and model.A is model.A
    model.A[0, 1] = 8
    assert solve(model).objective == pytest.approx(0.5) and model.csc.data.tolist() == [1, 8]
    model.A = [[4, 1]]
    for twin in pickle.loads(pickle.dumps(model)), deepcopy(model), Model(**vars(model)):
        assert solve(twin).objective == pytest.approx(1) and (twin.rows, twin.columns, twin.nonzeros) == (1, 2, 2)


def test_the_name_and_the_count_of_relaxed_columns_are_fit_for_files():
    model = Model([1.0], name=None, relaxed=np.int64(1))
    assert (model.name, type(model.relaxed), Model([1.0], name=7).name) == ("", int, "7")
    for count in -1, 0.5, [1], "many":
        with pytest.raises(ModelError, match="relaxed must"):
            model.relaxed = count


def test_a_bound_that_counts_as_infinite_on_the_wrong_side_is_explained():
    with pytest.raises(ModelError, match="1e20 or more is infinite"):
        Model([1], [[1]], row_upper=[-1e21])


def test_none_is_no_warnings():
    assert Model([1], warnings=None).warnings == []
