import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, solve
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt import auto
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.protocol import Context, Effort, Progress, System
from ipmsolve.kkt.splitting.hybrid import HybridSolver
from ipmsolve.kkt.splitting.lu import SplittingSolver
from ipmsolve.linalg._sparse import Csc
from tests.random_models import assert_proven, dense_model


def paths(result):
    return [step.precond for step in result.history]


def notes(result):
    return " ".join(step.note or "" for step in result.history)


def refuse(*arguments):
    raise SolverFailure("no room; none at all", "try something else")


def spoil(monkeypatch, solver, first_iteration):
    """From this iteration on, `solver` returns a wild direction and says so."""
    update, solve_system = solver.update, solver.solve

    def remember(self, d, e, progress):
        self.spoilt = (d, e) if progress.iteration >= first_iteration else None
        update(self, d, e, progress)

    def wild(self, r1, r2, tolerance, out):
        effort = solve_system(self, r1, r2, tolerance, out)
        if self.spoilt is None:
            return effort
        out.dx[:] += 1e40
        out.measure(self.system.a, *self.spoilt, r1, r2)
        return Effort(effort.steps, False)

    monkeypatch.setattr(solver, "update", remember)
    monkeypatch.setattr(solver, "solve", wild)


def test_lu_takes_over_when_the_factor_fails(monkeypatch):
    spoil(monkeypatch, CholeskySolver, 3)
    model = dense_model()
    result = solve(model)
    assert result.status == "optimal"
    assert_proven(model, result)
    assert paths(result) == ["chol"] * 3 + ["lu"] * (result.iterations - 2)
    assert "switched to lu" in result.history[3].note and result.factorizations == 4


def test_the_work_of_an_abandoned_attempt_is_counted(monkeypatch):
    def count_updates(solver):
        update = solver.update

        def counted(self, *arguments):
            update(self, *arguments)
            self.counts["updates"] = self.counts.get("updates", 0) + 1

        monkeypatch.setattr(solver, "update", counted)

    spoil(monkeypatch, CholeskySolver, 3)
    count_updates(CholeskySolver)
    count_updates(SplittingSolver)
    assert [step.work["updates"] for step in solve(dense_model()).history[:5]] == [1, 1, 1, 2, 1]


def test_a_named_method_keeps_its_work_and_its_iterate_when_it_fails(monkeypatch):
    spoil(monkeypatch, CholeskySolver, 3)
    result = solve(dense_model(), precond="chol", no_presolve=True)
    assert result.status == "stalled" and set(paths(result)) == {"chol"}
    assert result.history[3].primal_residual < result.history[0].primal_residual


@pytest.mark.parametrize("stage", ["__init__", "update"])
def test_a_factor_that_does_not_fit_leaves_the_work_to_hybrid(monkeypatch, stage):
    monkeypatch.setattr(CholeskySolver, stage, refuse)
    result = solve(dense_model())
    assert (result.status, result.factorizations) == ("optimal", 0)
    assert set(paths(result)) <= {"ichol", "lu"} and "switched to hybrid: no room; none at all" in notes(result)
    assert "try something" not in notes(result)


def test_simplex_steps_finish_when_both_paths_fail(monkeypatch):
    spoil(monkeypatch, CholeskySolver, 3)
    spoil(monkeypatch, SplittingSolver, 3)
    result = solve(dense_model(), no_presolve=True)
    assert result.status == "optimal" and result.pivots and result.warnings and result.iterations < 60


def network(nodes, arcs):
    """A random graph has no small separators, so its Cholesky factor fills in."""
    rng = np.random.default_rng(0)
    ends = rng.integers(0, nodes, 2 * arcs), np.repeat(np.arange(arcs), 2)
    a = sp.csc_array((np.tile([1.0, -1.0], arcs), ends), shape=(nodes, arcs))
    supply = a @ rng.integers(0, 10, arcs)
    return Model(rng.integers(1, 100, arcs), a, supply, supply, 0, 12)


def test_hybrid_does_the_work_where_a_factor_is_dear():
    result = solve(network(5000, 25000))
    assert (result.status, result.factorizations) == ("optimal", 0)


@pytest.mark.parametrize(("name", "is_kept"), [("ichol", False), ("lu", True)])
def test_a_dear_start_ends_the_trial_only_if_ichol_made_it(monkeypatch, name, is_kept):
    def quarter_of_a_direct_iteration(self, *arguments):
        self.name, self._earlier_work = name, solver._direct.formulation.iteration_cost / 4

    monkeypatch.setattr(auto, "DEAR", 0.0)
    monkeypatch.setattr(HybridSolver, "update", quarter_of_a_direct_iteration)
    a = Csc.from_scipy(np.ones((2, 3)))
    solver = auto.AutoSolver(System(a, np.zeros(3, bool), np.zeros(2, bool)), Context())
    for iteration in 0, 1:
        solver.update(np.ones(3), np.ones(2), Progress(iteration, 1.0, 1.0))
    assert solver.name == (name if is_kept else "chol")


def test_chol_takes_over_from_a_hybrid_that_is_dearer(monkeypatch):
    monkeypatch.setattr(auto, "DEAR", 0.0)
    result = solve(dense_model())
    assert result.status == "optimal" and "dearer" in result.history[1].note
    assert paths(result)[0] != "chol" and set(paths(result)[1:]) == {"chol"}
