import re

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, ModelError, OptionError, Options, solve


@pytest.mark.parametrize("form", [np.array, sp.csr_matrix, sp.coo_array, sp.csc_array, sp.lil_array])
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
        ({"threads": 0}, "threads must be"),
        ({"method": "simplex"}, "one of mehrotra, newton"),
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
