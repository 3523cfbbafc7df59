from dataclasses import replace
from math import inf

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, OptionError, read
from ipmsolve.analysis.relax import relax, weights_of
from ipmsolve.driver.live.solver import Solver
from tests.analysis.support import by_highs, is_feasible, overloaded
from tests.data import real_model


def reference(model, weights):
    """The least total and the best objective with it, from an elastic LP in which a bound is a row like any other."""
    limits = sp.vstack([sp.eye_array(model.columns), model.A])
    units, prices = sp.eye_array(weights.size), np.tile(np.where(weights < inf, weights, 0), 2)
    total, a = np.r_[np.zeros(model.columns), prices], sp.hstack([limits, units, -units])
    rows = np.r_[model.col_lower, model.row_lower], np.r_[model.col_upper, model.row_upper]
    free = np.full(model.columns, inf)
    columns = np.r_[-free, 0 * prices], np.r_[free, np.where(prices > 0, inf, 0)]
    least = by_highs(Model(total, a, *rows, *columns))[1]
    capped = sp.vstack([a, total[None]]), np.r_[rows[0], -inf], np.r_[rows[1], least * (1 + 1e-11)]
    return least, by_highs(Model(np.r_[model.c, 0 * prices], *capped, *columns, maximize=model.maximize))


def assert_least(model, **choices):
    weights = weights_of(model, *map(choices.get, ("only", "keep", "weight")))
    found, (least, (status, best)) = relax(model, **choices), reference(model, weights)
    assert found.total == pytest.approx(least, rel=1e-7) and is_feasible(found.model)
    assert found.status == status[1:].lower()
    assert status == "kUnbounded" or found.objective == pytest.approx(best, rel=1e-5, abs=1e-6)
    sides = "col_lower", "row_lower", "col_upper", "row_upper"
    old, new = (np.concatenate([getattr(each, side) for side in sides]) for each in (model, found.model))
    moved = old != new
    assert moved.sum() == len(found.shifts)
    assert np.tile(weights, 2)[moved] @ np.abs(old[moved] - new[moved]) == pytest.approx(found.total)


def shortage(**more):
    """Two plants of 3 each, and a demand of 10."""
    names = {"row_names": ["demand[1]"], "col_names": ["cheap", "dear"]}
    return Model([1, 2], [[1, 1]], 10, col_upper=3, **names, **more)


@pytest.mark.parametrize("seed", range(10))
def test_the_total_is_the_least_and_the_objective_the_best(seed):
    model = overloaded(seed)
    model.maximize = seed % 3 == 0
    assert_least(model, **({"weight": {"R?": 3, "C*": 0.5}, "keep": "R1?"} if seed % 2 else {}))


@pytest.mark.parametrize("name", ["klein1", "refinery", "pang"])
def test_netlib(name):
    """Without the margin, HiGHS finds the mended `klein1` infeasible."""
    assert_least(read(real_model(f"infeasible/{name}")[0]))


def test_a_small_total_is_not_understated_by_the_tolerance():
    found = relax(read(real_model("infeasible/gran")[0]))
    activity = found.model.A @ found.x
    assert np.maximum(found.model.row_lower - activity, activity - found.model.row_upper).max() < 1e-10


@pytest.mark.parametrize(
    ("choices", "rows", "columns", "total", "objective"),
    [
        ({}, {"demand[1]": -4}, {}, 4, 9),
        ({"maximize": True}, {}, {"dear": 4}, 4, 17),
        ({"keep": "demand[1]"}, {}, {"cheap": 4}, 4, 13),
        ({"keep": ["row:*", "ch*p"]}, {}, {"dear": 4}, 4, 17),
        ({"only": "column:d*"}, {}, {"dear": 4}, 4, 17),
        ({"weight": {"*": 5, "d?ar": 2}}, {}, {"dear": 4}, 8, 17),
        ({"weight": {"*": 1e-12, "dear": 1e-13}}, {}, {"dear": 4}, 4e-13, 17),
    ],
)
def test_what_moves(choices, rows, columns, total, objective):
    found = relax(shortage(), **choices)
    assert (found.status, found.rows, found.columns) == ("optimal", rows, columns)
    assert (found.total, found.objective) == pytest.approx((total, objective), abs=0)


def test_bounds_that_cross():
    found = relax(Model([1, -1], [[1, 0]], 2, 2, [5, 4], [1, 3]))
    assert (found.total, found.columns, found.x.tolist()) == (5, {"C0": 4, "C1": 1}, [2, 4])
    assert is_feasible(found.model)


def test_a_feasible_model_stays_and_kept_bounds_may_conflict():
    found = relax(Model([1], [[1]], 2, offset=5))
    assert (found.status, found.total, found.shifts, found.objective) == ("optimal", 0, [], 7)
    assert relax(Model([-1], [[1]], 2)).status == "unbounded" and relax(Model([])).total == 0
    stuck = relax(shortage(), keep="*")
    assert (stuck.status, stuck.model) == ("infeasible", None) and "demand[1]" in stuck.message


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"only": "demand"}, "no row or column"),
        ({"keep": 3}, "must be a string"),
        ({"weight": {"dear": 0}}, "above 0"),
        ({"weight": {"dear": np.nan}}, "above 0"),
        ({"weight": 2}, "must map"),
        ({"timelimit": 2}, "did you mean"),
    ],
)
def test_bad_choices(choices, message):
    with pytest.raises(OptionError, match=message):
        relax(shortage(), **choices)


@pytest.mark.parametrize("stage", [1, 2])
def test_ctrl_c_is_reported_even_beside_an_optimum(stage, monkeypatch):
    solve, calls = Solver.solve, []

    def interrupted(solver, **options):
        calls.append(options)
        return replace(solve(solver, **options), interrupted=len(calls) == stage)

    monkeypatch.setattr(Solver, "solve", interrupted)
    found = relax(shortage())
    assert found.status == "interrupted" and (found.model is None if stage == 1 else found.total == 4)
