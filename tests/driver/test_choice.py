"""The default's choice of method. The models are small, so the thresholds for trying PDHG are lowered."""

from itertools import groupby

import numpy as np
import pytest

from benchmarks.fill.families import generate
from ipmsolve import Model, solve
from ipmsolve.driver.methods import choice, forecast, interior, restricted
from tests.random_models import assert_proven, infeasible_model, optimal_model, unbounded_model


@pytest.fixture
def dear(monkeypatch):
    monkeypatch.setattr(choice, "DEAR", 0.0)
    monkeypatch.setattr(choice, "VERY_DEAR", 0.0)


def paths(result):
    return [name for name, _ in groupby(step.precond for step in result.history)]


def notes(result):
    return "; ".join(step.note for step in result.history if step.note)


def interior_iterations(result):
    return sum(step.precond != "pdhg" for step in result.history)


def test_a_cheap_factor_is_not_raced():
    assert paths(solve(generate("flow", 200))) == ["chol"]


def test_pdhg_keeps_a_model_that_it_is_winning():
    result = solve(generate("pursuit", 2000))
    assert result.status == "optimal" and paths(result) == ["pdhg"]
    assert notes(result) == "trying pdhg: the factor is dear"


def test_a_lopsided_model_is_sifted_though_its_factor_is_cheap():
    result = solve(generate("transport", 330))
    assert result.status == "optimal" and "times more columns than rows" in result.history[0].note


@pytest.mark.parametrize("named", [{"method": "mehrotra"}, {"precond": "chol"}, {"paper": True}])
def test_what_is_named_does_the_work(dear, named):
    assert paths(solve(generate("pursuit", 50), **named)) == ["chol"]


def test_the_point_of_a_crawling_pdhg_saves_iterations(dear):
    model = generate("multiflow", 80)
    chosen, cold = solve(model), solve(model, method="mehrotra")
    assert paths(chosen) == ["pdhg", "chol"] and "from pdhg's point: pdhg has" in notes(chosen)
    assert chosen.objective == pytest.approx(cold.objective)
    assert interior_iterations(chosen) < 0.75 * interior_iterations(cold)


def test_a_point_with_a_row_far_off_is_no_warm_start_however_little_that_is_worth(dear, monkeypatch):
    monkeypatch.setattr(forecast.Forecast, "loses", lambda *_: "at once")
    monkeypatch.setattr(forecast, "WARM", np.inf)
    result = solve(generate("mdp", 200))
    assert result.history[0].primal_residual > 0.1 and result.status == "optimal"
    assert "switched to the interior-point method: at once" in notes(result)


def test_a_pdhg_that_gets_nowhere_is_left_early(dear):
    model = generate("mdp", 200)
    result = solve(model, max_iter=solve(model, method="mehrotra").iterations)
    assert result.status == "optimal" and "switched to the interior-point method: pdhg has" in notes(result)
    assert sum(sum(step.inner) for step in result.history if step.precond == "pdhg") < 1500


def test_a_warm_start_that_fails_is_followed_by_a_cold_one(dear, monkeypatch):
    monkeypatch.setattr(interior, "warm_start", lambda form, x, y, point: point.v.fill(np.nan))
    result = solve(generate("multiflow", 80))
    assert result.status == "optimal" and "starting afresh" in notes(result)


def test_a_wide_model_is_finished_on_few_columns(dear):
    model = generate("barycentre", 40)
    result = solve(model, crossover=True)
    assert result.vertex and "columns, and pricing the others" in notes(result) and "all columns" not in notes(result)
    assert result.objective == pytest.approx(solve(model, method="mehrotra").objective)


def test_columns_that_were_wrongly_left_out_come_back(dear, monkeypatch):
    monkeypatch.setattr(restricted, "SPARE", 0.0)
    monkeypatch.setattr(forecast.Forecast, "loses", lambda _, state, __: "early" if state.point.doubt < 5e-3 else None)
    model = generate("transport", 50)
    result = solve(model)
    assert notes(result).count("working on") > 1
    assert_proven(model, result)


def test_a_tall_model_with_a_dear_factor_is_solved_on_its_dual(dear):
    wide = generate("packing", 40)
    tall = Model(-np.ones(wide.rows), wide.A.T, None, -wide.c)
    result = solve(tall, method="mehrotra", no_presolve=True)
    assert "working on the dual" in notes(result)
    assert_proven(tall, result)


@pytest.mark.parametrize("make", [lambda rng: optimal_model(rng)[0], infeasible_model, unbounded_model])
def test_any_status_after_an_early_handover(dear, monkeypatch, make):
    monkeypatch.setattr(forecast.Forecast, "loses", lambda *_: "at once")
    monkeypatch.setattr(forecast, "WARM", np.inf)
    monkeypatch.setattr(forecast, "WARM_ERROR", np.inf)
    monkeypatch.setattr(restricted, "WIDE", 1)
    for seed in range(15):
        model = make(np.random.default_rng(seed))
        assert_proven(model, solve(model, no_presolve=True, dualize=("on", "off")[seed % 2]))
