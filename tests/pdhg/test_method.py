"""`--method pdhg` from end to end."""

import numpy as np
import pytest

from benchmarks.fill.families import generate
from ipmsolve import Model, solve
from ipmsolve.driver.methods import first_order
from ipmsolve.linalg._sparse import Csc
from ipmsolve.pdhg import sifting
from ipmsolve.pdhg._sliced import by_rows_and_columns
from ipmsolve.runtime._team import Team
from tests.random_models import assert_proven, dense_model, infeasible_model, optimal_model, unbounded_model


def work(result):
    return sum(step.work["multiply_adds"] for step in result.history)


@pytest.mark.parametrize("no_presolve", [False, True])
def test_random_optima(no_presolve):
    for seed in range(25):
        model, objective = optimal_model(np.random.default_rng(seed))
        result = solve(model, method="pdhg", no_presolve=no_presolve, no_scale=seed % 5 == 0)
        assert result.objective == pytest.approx(objective, abs=1e-6, rel=1e-6)
        assert_proven(model, result)


@pytest.mark.parametrize(("make", "status"), [(infeasible_model, "infeasible"), (unbounded_model, "unbounded")])
def test_random_rays(make, status):
    for seed in range(15):
        model = make(np.random.default_rng(seed))
        result = solve(model, method="pdhg", no_presolve=True)
        assert result.status == status
        assert_proven(model, result)
        assert sum(sum(step.inner) for step in result.history if step.phase == "optimality") < 100_000


def test_log_and_limits():
    result = solve(dense_model(), method="pdhg", max_iter=0, tol=1e-12)  # far beyond single precision
    assert result.status == "optimal" and result.factorizations == 0
    assert {(step.precond, len(step.inner)) for step in result.history} == {("pdhg", 1)}
    assert [step.iteration for step in result.history] == list(range(len(result.history)))
    stopped = solve(dense_model(), method="pdhg", callback=lambda step: step.iteration == 2)
    assert stopped.status == "interrupted" and np.isfinite(stopped.objective)


def test_crossover():
    model = dense_model()
    result = solve(model, method="pdhg", crossover=True)
    assert result.vertex and result.objective == pytest.approx(solve(model).objective)


def test_iterates_do_not_depend_on_threads():
    model = generate("pursuit", 700)
    one, two = (solve(model, method="pdhg", threads=threads) for threads in (1, 2))
    assert one.status == "optimal" and np.array_equal(one.x, two.x) and np.array_equal(one.y, two.y)


def test_sifting_saves_work():
    model = generate("transport", 40)
    sifted, plain = solve(model, method="pdhg"), solve(model, method="pdhg", paper=True)
    assert sifted.objective == pytest.approx(plain.objective) and work(sifted) < work(plain) / 2
    assert len({step.work["working_columns"] for step in plain.history}) == 1


def test_lines_set_aside_too_soon_are_priced_back_in(monkeypatch):
    monkeypatch.setattr(sifting, "CAUTION", 0.01)
    result = solve(generate("transport", 40), method="pdhg")
    assert result.status == "optimal" and np.diff([step.work["working_columns"] for step in result.history]).max() > 0


@pytest.mark.parametrize("dualize", ["on", "off"])
@pytest.mark.parametrize(
    ("model", "status"),
    [
        (Model([1, 2]), "optimal"),
        (Model([1, 2], np.zeros((2, 2)), [-1, -1], [1, 1]), "optimal"),
        (Model([1, 2], np.zeros((1, 2)), [1], [2]), "infeasible"),
        (Model([1, -2], [[1, 1]], None, None), "unbounded"),
        (Model([1, 2], [[1, 1]], [2], [2], 1, 1), "optimal"),
        (Model([1, 2], np.eye(2), [1, 1], None), "optimal"),
    ],
)
def test_models_with_little_to_them(model, status, dualize):
    assert solve(model, method="pdhg", dualize=dualize, no_presolve=True).status == status


def test_a_stall_names_the_method(monkeypatch):
    monkeypatch.setattr(first_order, "STALL_FACTOR", 0)
    monkeypatch.setattr(first_order, "STALL_STEPS", 0)
    result = solve(dense_model(), method="pdhg")
    assert (result.status, result.message) == ("stalled", "pdhg has stalled; try --method mehrotra")
    assert {step.precond for step in result.history} == {"pdhg"} and not result.pivots


def test_a_product_of_short_and_long_lines_is_the_same_whichever_thread_is_first():
    """The last slice of short lines is mostly padding, and takes longer than the part that follows it."""
    rng = np.random.default_rng(0)
    dense = np.r_[rng.random((65, 400)) * (np.arange(400) < 60), rng.random((2, 400)) * (np.arange(400) < 70)]
    rows, _ = by_rows_and_columns(Csc.from_scipy(dense), np.ones(67), np.ones(400))
    x, team = np.ones(400, np.float32), Team(2)
    expected = rows.multiply(x, Team(1))
    assert expected.all() and all(np.array_equal(rows.multiply(x, team), expected) for _ in range(5000))
