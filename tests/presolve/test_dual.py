import numpy as np
import pytest

from benchmarks.fill.families import generate
from ipmsolve import Model, solve
from ipmsolve.presolve.dual import Dual
from ipmsolve.problem import Problem
from tests.random_models import assert_proven, dense_model, infeasible_model, optimal_model, unbounded_model


@pytest.mark.parametrize("method", ["mehrotra", "pdhg"])
def test_every_kind_of_bound(method):
    for seed in range(25):
        model, objective = optimal_model(np.random.default_rng(seed))
        result = solve(model, method=method, dualize="on", no_presolve=True, crossover=seed % 2 == 1)
        assert_proven(model, result)
        assert result.vertex == (seed % 2 == 1) and not any("refining" in (step.note or "") for step in result.history)
        for reported in result.objective, *(step.primal_objective for step in result.history[-1:]):
            assert reported == pytest.approx(objective, abs=1e-5)


@pytest.mark.parametrize(("make", "status"), [(infeasible_model, "infeasible"), (unbounded_model, "unbounded")])
def test_rays(make, status):
    for seed in range(10):
        model = make(np.random.default_rng(seed))
        result = solve(model, dualize="on", no_presolve=True)
        assert result.status == status
        assert_proven(model, result)


def test_an_optimal_pair_is_one_of_the_dual():
    for seed in range(10):
        model, objective = optimal_model(np.random.default_rng(seed))
        sense, result = -1 if model.maximize else 1, solve(model, crossover=True)
        dual = Dual(Problem.from_model(model, model.maximize))
        values, multipliers = dual.from_primal(result.x, sense * result.y)
        p, activity = dual.problem, dual.problem.a.dot(values)
        assert np.all((p.row_lower - 1e-7 <= activity) & (activity <= p.row_upper + 1e-7))
        assert np.all((p.col_lower <= values) & (values <= p.col_upper))
        assert p.c @ values + p.offset == pytest.approx(-sense * objective, abs=1e-6)
        x, y = dual.to_primal(values, multipliers)
        assert x == pytest.approx(result.x) and y == pytest.approx(sense * result.y)


def test_the_log_is_the_primal_s():
    """The first-order method keeps x within its bounds, so with no row that binds it is never primal infeasible."""
    model = Model([1.0, -2.0], [[1.0, 1.0]], None, [100.0], 0, 1)
    last = solve(model, method="pdhg", dualize="on", no_presolve=True).history[-1]
    assert (last.primal_objective, last.dual_objective) == pytest.approx((-2, -2))
    steps = solve(dense_model(), dualize="on").history
    assert steps[-2].primal_objective > steps[-2].dual_objective


def test_a_named_preconditioner_takes_the_dual_only_when_asked():
    rng = np.random.default_rng(0)
    tall = Model(-rng.random(5), rng.random((40, 5)), None, 1 + rng.random(40))
    logs = {
        side: [step.mu for step in solve(tall, precond="lu", dualize=side, no_presolve=True).history]
        for side in (None, "off", "auto", "on")
    }
    assert logs[None] == logs["off"] != logs["auto"] == logs["on"]


def test_the_dual_of_a_fit_has_a_row_for_each_coefficient():
    model = generate("l1fit", 20)
    assert Dual(Problem.from_model(model, False)).problem.a.rows == 20
    result = solve(model, method="pdhg")
    assert "working on the dual" in result.history[0].note
    assert_proven(model, result)
    assert not solve(model, method="pdhg", dualize="off").history[0].note
