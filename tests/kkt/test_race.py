"""`auto` where a factor is dear: which path gets the work, and what the others may waste."""

import numpy as np
import pytest

from ipmsolve import solve
from ipmsolve.errors import WorkLimitReached
from ipmsolve.kkt import auto, race
from ipmsolve.kkt.direct import path
from ipmsolve.kkt.protocol import Context, Progress, Solution, System, Tolerance
from ipmsolve.kkt.splitting.lu import SplittingSolver
from ipmsolve.kkt.splitting.sparsified import SparsifiedSolver
from ipmsolve.linalg._sparse import Csc
from tests.kkt.conformance import diagonals, right_hand_side
from tests.kkt.filling import decision_process, network, scattered
from tests.kkt.test_auto import notes, paths, spoil
from tests.random_models import dense_model


def interior(model):
    result = solve(model, method="mehrotra", no_presolve=True)
    assert result.status == "optimal"
    names = paths(result)
    for before, step in zip(names, result.history[1:], strict=False):
        assert step.precond == before or f"switched to {step.precond}: " in step.note
    return result


def system_of(matrix):
    return System(Csc.from_scipy(matrix), np.zeros(matrix.shape[1], bool), np.ones(matrix.shape[0], bool))


@pytest.fixture
def eager(monkeypatch):
    """Lets a small model count as dear, and lu be tried on it."""
    monkeypatch.setattr(path, "DEAR", 0.0)
    monkeypatch.setattr(race, "LATE_STAKE", 20.0)
    monkeypatch.setattr(race, "FEWEST_LEFT", 0)


@pytest.mark.parametrize("model", [lambda: network(5000), lambda: decision_process(2500)])
def test_the_heavy_columns_do_where_they_are_cheap(model):
    assert set(paths(interior(model()))) == {"sparsified"}


def test_chol_takes_over_from_steps_that_are_dearer(monkeypatch):
    monkeypatch.setattr(path, "DEAR", 0.0)
    result = interior(dense_model())
    assert "dearer than a whole factor" in notes(result) and set(paths(result)[1:]) == {"chol"}


def test_a_basis_gets_the_late_iterations_if_it_is_cheap(eager):
    names = paths(interior(network(3000)))
    assert names[0] == "sparsified" and names[-1] == "lu"


def test_lost_trials_are_few_and_give_the_work_back(eager, monkeypatch):
    budgets = []

    def overrun(solver, *arguments):
        budgets.append(solver.work_limit)
        raise WorkLimitReached("it fills in")

    monkeypatch.setattr(SplittingSolver, "update", overrun)
    result = interior(network(3000))
    assert set(paths(result)) == {"sparsified"} and "lu is dearer: it fills in" in notes(result)
    assert 0 < sum(budgets) < sum(step.work["multiply_adds"] for step in result.history) / 2


def test_a_trial_ends_at_the_first_solve_that_fails(eager, monkeypatch):
    spoil(monkeypatch, SplittingSolver, 0)
    result = interior(network(3000))
    assert "lu could not reach the accuracy" in notes(result) and "lu" not in paths(result)


def test_a_basis_takes_over_from_heavy_columns_that_fail(monkeypatch):
    spoil(monkeypatch, SparsifiedSolver, 6)
    result = interior(network(5000))
    assert "sparsified could not reach the accuracy" in notes(result) and set(paths(result)[6:]) == {"lu"}


def test_a_factor_that_is_plainly_dear_is_not_analysed(monkeypatch):
    monkeypatch.setattr(path, "CholeskySolver", None)
    system = system_of(scattered(np.random.default_rng(0), 10_000, 30_000, 5))
    assert auto.AutoSolver(system, Context()).direct_cost > 1e8


def test_the_first_update_may_come_late(eager):
    rng = np.random.default_rng(0)
    system = system_of(scattered(rng, 1000, 3000, 3))
    solver, out, tolerance = auto.AutoSolver(system, Context()), Solution.empty(system.a), Tolerance(1e-4, 1e-6, 1e-6)
    d, e = diagonals(system, np.where(np.arange(4000) < 1200, 3.0, -3.0))
    solver.update(d, e, Progress(1, 1e-6, 1e-5))
    assert solver.solve(*right_hand_side(rng, system, d, e), tolerance, out).converged
    assert out.excess(tolerance, d, e) <= 1
    assert solver.counts["multiply_adds"] < 3 * solver.direct_cost
