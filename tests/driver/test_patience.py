import numpy as np
import pytest

from ipmsolve import Basis, Pivoting, Solver
from ipmsolve.driver.patience import MOST_SETBACKS, USUAL_ITERATIONS, Patience
from ipmsolve.driver.pivoting import interior_work
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.vertex.simplex import Outcome, Simplex
from tests.random_models import dense_model


class Steps:
    """Stands for a simplex at a steady pace, whose infeasibilities go as `infeasible(pivots)` says."""

    def __init__(self, pace):
        self.tableau, self.work, self.pivots, self._pace = self, 0.0, 0, pace

    def share_spent(self, patience, infeasible):
        while infeasible(self.pivots) > 0 and patience(self, infeasible(self.pivots)) > self.work:
            self.work, self.pivots = self.work + self._pace, self.pivots + 1
        return self.work / 1e9


@pytest.fixture
def fresh(monkeypatch):
    monkeypatch.setattr("ipmsolve.driver.patience.interior_work", lambda _: 1e9)


@pytest.mark.usefixtures("fresh")
def test_hopeless_steps_lose_little_and_less_each_time():
    shares = [Steps(1e6).share_spent(Patience(setbacks, 0), lambda _: 800) for setbacks in range(MOST_SETBACKS + 2)]
    assert 0.1 > shares[0] > shares[1] > shares[2] > shares[3] == shares[4] > 0


@pytest.mark.usefixtures("fresh")
def test_steps_that_gain_ground_may_go_on_but_not_for_ever():
    assert Steps(1e6).share_spent(Patience(0, 0), lambda pivots: 300 - pivots // 2) == 0.6
    assert 0.9 < Steps(1e6).share_spent(Patience(0, 0), lambda _: 5) <= 1.01
    assert 1.9 < Steps(1e6).share_spent(Patience(0, 2 * USUAL_ITERATIONS), lambda _: 5) <= 2.01


def test_steps_out_of_patience_are_not_refined():
    simplex = Simplex(Problem.from_model(dense_model(), False), Deadline())
    simplex.patience = lambda *_: 0.0
    assert simplex.solve() == Outcome.FAILED and not simplex.refine() and interior_work(simplex) > 0


def test_a_solver_gives_up_a_hopeless_start_and_remembers_it():
    model, events = dense_model(rows=200, columns=400), []
    solver, slack = Solver(model, threads=1), Basis(["lower"] * 400, ["basic"] * 200)
    result = solver.solve(start=slack)
    assert result.vertex and "fell behind" in result.history[0].note and solver._start.setbacks == 1
    solver.set_costs(model.c * np.linspace(1, 1.0001, 400))
    assert not solver.solve().history and solver._start.setbacks == 0
    result = solver.solve(start=slack, method="simplex", observer=events.append)
    assert result.vertex and not result.history and any(isinstance(event, Pivoting) for event in events)
