"""Rung 2, and what the simplex steps of rung 3 do with rounded data."""

import numpy as np
import pytest

from ipmsolve import Model, Options, read_mps, solve
from ipmsolve.driver.entry import solve_with
from ipmsolve.driver.pipeline import Attempt
from ipmsolve.kkt.protocol import create
from tests.data import real_model
from tests.driver.hard_models import INF, poisson_rows, rounded_rows
from tests.driver.test_hard_numbers import assert_right
from tests.random_models import dense_model, optimal_model


def refinements(result):
    return [step.iteration for step in result.history if "refining" in (step.note or "")]


@pytest.fixture
def spoilt(monkeypatch):
    """Every point of rung 1 is off in its sixth digit, as a poor postsolve could leave it."""
    restore = Attempt._restore

    def spoil(*given):
        point = restore(*given)
        return point._replace(x=point.x * (1 + 1e-6 * np.sin(np.arange(point.x.size) + 1)), y=point.y * (1 + 1e-6))

    monkeypatch.setattr(Attempt, "_restore", spoil)


@pytest.mark.parametrize("precond", ["chol", "lu"])
def test_a_point_that_nearly_passes_is_corrected_in_a_few_iterations(spoilt, precond):
    counts = []
    for seed in range(20):
        model, objective = optimal_model(np.random.default_rng(seed))
        result = solve(model, precond=precond)
        assert_right(model, result, "optimal", objective)
        assert {step.precond for step in result.history} <= {precond} and not result.vertex
        counts += [result.iterations - first for first in refinements(result)[:1]]
    assert len(counts) >= 10 and np.median(counts) <= 4


def test_all_rounds_share_one_solver():
    made = []
    result = solve_with(
        dense_model(), Options(precond="chol", tol=1e-30), None, lambda *given: made.append(0) or create("chol", *given)
    )
    auxiliary = len({step.phase for step in result.history} - {"optimality"})
    assert refinements(result) and len(made) == 2 + auxiliary


def test_a_paper_is_not_refined_past_its_stall():
    result = solve(dense_model(), precond="lu", paper=True, tol=1e-30)
    assert result.status == "stalled" and not refinements(result)


def test_a_huge_bound_that_matters_is_put_back():
    model = Model([-1, -2, -1], [[1, 1, 2], [1, 3, 1], [1e10, 1e10, 1e10]], None, [4, 6, 2e10])
    result = solve(model, precond="chol", no_presolve=True)
    assert_right(model, result, "optimal", -4)
    assert refinements(result)


def test_rounded_rows_of_widely_ranging_entries_have_a_vertex():
    for seed in range(40):
        model, objective = rounded_rows(np.random.default_rng(seed))
        result = solve(model, method="mehrotra", crossover=True)
        assert_right(model, result, "optimal", objective)
        assert result.vertex, seed


def test_boxed_columns_of_negligible_entries_do_not_set_the_scale():
    for seed in range(30):
        model = poisson_rows(np.random.default_rng(seed))
        result = solve(model, method="mehrotra", crossover=True)
        assert result.status == "optimal" and result.vertex and 0 <= result.objective <= 1 + 1e-4, seed


@pytest.mark.parametrize("name", ["poisson-rows-a", "poisson-rows-b", "wide-range-a", "wide-range-b", "no-vertex-b"])
def test_fragile_models(name):
    path, expected = real_model(f"fragile/{name}")
    model = read_mps(path)
    result = solve(model, method="mehrotra", crossover=True)
    assert_right(model, result, "optimal", float(expected["objective"]))
    assert result.vertex


def test_a_feasible_iterate_spares_the_search_for_infeasibility():
    model = Model([1, 1, -1], [[1, -1, 1], [-2, 1, 1]], None, [1, 2], 0, [INF, INF, 5])
    result = solve(model, precond="chol", tol=1e-30, no_presolve=True)
    assert "feasibility" not in {step.phase for step in result.history}


def test_errors_that_overflow_end_in_a_status():
    assert solve(Model([1e308, 1e308], [[1, 1]], None, 40, maximize=True)).status == "stalled"
