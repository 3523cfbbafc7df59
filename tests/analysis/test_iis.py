from copy import deepcopy
from dataclasses import replace
from math import inf

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, Options, Solver, iis, read
from ipmsolve.analysis import deletion
from ipmsolve.analysis.iis import find_conflict
from ipmsolve.errors import TimeLimitReached
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from tests.analysis.support import is_feasible, overloaded
from tests.data import real_model


def assert_irreducible(model, conflict):
    assert conflict.irreducible and conflict.status == "infeasible" and not is_feasible(conflict.model)
    part = conflict.model
    rows, columns = (
        [model.row_names.index(name) for name in conflict.rows],
        list(map(model.col_names.index, part.col_names)),
    )
    assert (model.A[rows][:, columns] != part.A).nnz == 0 and model.A[rows].nnz == part.nonzeros
    members = [[("row_lower", k), ("row_upper", k)] for k in range(part.rows)]
    members += [
        [(f"col_{side}", part.col_names.index(name))] for side in ("lower", "upper") for name in getattr(conflict, side)
    ]
    for member in members:
        rest = deepcopy(part)
        for side, k in member:
            getattr(rest, side)[k] = -inf if side.endswith("lower") else inf
        assert is_feasible(rest), member


@pytest.mark.parametrize("seed", range(12))
def test_every_row_and_bound_is_needed(seed):
    model = overloaded(seed)
    assert_irreducible(model, iis(model))


@pytest.mark.parametrize("name", ["bgprtr", "klein1", "pang"])
def test_netlib(name):
    model = read(real_model(f"infeasible/{name}")[0])
    assert_irreducible(model, iis(model))


@pytest.mark.parametrize(
    ("model", "found"),
    [
        (Model([1, 1], [[1, 1]], col_lower=[0, 2], col_upper=1), ([], ["C1"], ["C1"])),
        (Model([1], [[1], [1]], [0, 2], 1), (["R1"], [], [])),
        (Model([1], [[1], [0]], 1), (["R1"], [], [])),
        (Model([1, 1], [[1, -1]], 3, col_upper=2), (["R0"], ["C1"], ["C0"])),
    ],
)
def test_the_smallest_conflicts(model, found):
    conflict = iis(model)
    assert (conflict.rows, conflict.lower, conflict.upper) == found and conflict.irreducible


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [2, 3, 0, 1]])
def test_a_plain_conflict_is_preferred_to_one_of_rounding(order):
    a, lower, upper = (
        np.repeat(np.eye(2), 2, axis=0),
        np.array([0.33333336, -inf, 5, -inf]),
        np.array([inf, 1 / 3, inf, 4]),
    )
    problem = Problem.from_model(Model([0, 0], a[order], lower[order], upper[order]), False)
    search = deletion.DeletionFilter(problem, np.array([1.0, -1.0, 1.0, -1.0]), Deadline(None), lambda *_: None)
    search.run()
    assert [order[k] for k in np.flatnonzero(search.members)] == [2, 3]


def test_an_unbounded_model_has_no_conflict():
    conflict = iis(Model([-1], [[1]], 1))
    assert (conflict.status, conflict.irreducible, conflict.rows, conflict.model) == ("optimal", False, [], None)


@pytest.mark.parametrize(("stop", "status"), [(TimeLimitReached, "time_limit"), (KeyboardInterrupt, "interrupted")])
def test_a_stop_leaves_an_infeasible_set(stop, status):
    def progress(needed, left):
        raise stop

    conflict = find_conflict(overloaded(0), Options(), progress)
    assert (conflict.status, conflict.irreducible) == (status, False) and not is_feasible(conflict.model)


def test_a_member_that_cannot_be_judged_is_kept_and_said_to_be(monkeypatch):
    monkeypatch.setattr(deletion._Part, "judge", lambda *_: deletion.Finding.UNDECIDED)
    conflict = iis(overloaded(0))
    assert (conflict.status, conflict.irreducible) == ("stalled", False) and not is_feasible(conflict.model)


def one_row(n):
    return Model(np.ones(n), np.ones((1, n)), n + 1, col_upper=1), n + 1


def chain(n):
    """Each job starts after the one before it, and the last must start early."""
    steps = sp.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n, n + 1))
    return Model(np.ones(n + 1), steps, 1, None, np.r_[0, np.full(n, -inf)], np.r_[np.full(n, inf), n - 1]), n + 2


@pytest.mark.parametrize("shape", [one_row, chain])
def test_the_number_of_solves_does_not_grow_with_the_conflict(shape, monkeypatch):
    monkeypatch.setattr(deletion, "PATIENCE", 3)
    counts = []
    for size in 20, 400:
        (model, members), reports = shape(size), []
        conflict = find_conflict(model, Options(), lambda *counts, reports=reports: reports.append(counts))
        assert conflict.irreducible and len(conflict.rows + conflict.lower + conflict.upper) == members
        counts.append(len(reports))
    assert counts[0] == counts[1]


@pytest.mark.parametrize(("ray", "needed"), [([1, -1, 0], 2), ([1, -0.5, -0.5], 0), ([1, -1, -1e-17], 0)])
def test_only_an_extreme_ray_settles_its_members(ray, needed):
    problem = Problem.from_model(Model([0], [[1], [1], [1]], [2, -inf, -inf], [inf, 1, 1], None), False)
    members = np.r_[np.array(ray) != 0, False, False]
    part = deletion._Part(problem, np.r_[[True] * 3, False, False], np.array(ray, float), Deadline(None))
    assert part.needed_by_rank(np.array(ray, float), members).sum() == needed


def test_ctrl_c_is_reported_even_beside_a_status(monkeypatch):
    solve = Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda solver, **options: replace(solve(solver, **options), interrupted=True))
    conflict = iis(overloaded(0))
    assert conflict.status == "interrupted" and not is_feasible(conflict.model)


def test_many_capacities_under_one_long_row_are_not_pivoted_in_one_by_one(monkeypatch):
    n, solve, pivots = 300, Solver.solve, []
    a = sp.vstack([np.ones((1, n)), sp.eye_array(n)])
    model = Model(np.ones(n), a, np.r_[n + 1, np.full(n, -inf)], np.r_[inf, np.ones(n)])

    def counted(solver, **options):
        pivots.append((result := solve(solver, **options)).pivots)
        return result

    monkeypatch.setattr(Solver, "solve", counted)
    monkeypatch.setattr(deletion, "SLACK_START_WORK", n)
    monkeypatch.setattr(deletion, "PATIENCE", 3)
    assert len(iis(model).rows) == n + 1 and sum(pivots) < n / 4


def test_a_conflict_below_the_tolerance_is_narrowed_too():
    """At the default tolerance every part of it would pass as feasible, and all 432 bounds as needed."""
    conflict = iis(read(real_model("infeasible/cplex2")[0]))
    assert conflict.irreducible and len(conflict.lower + conflict.upper) < 100


def test_a_conflict_that_only_exact_arithmetic_sees_is_not_called_irreducible():
    """In doubles every part is feasible, so the bound x >= 0 would pass for needed."""
    conflict = iis(Model([1], [[1], [1]], [1, None], [None, 1 - 2**-53]), exact=True)
    assert (conflict.status, conflict.irreducible, conflict.rows) == ("stalled", False, ["R0", "R1"])
