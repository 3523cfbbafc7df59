import pytest

from ipmsolve import solve
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.protocol import Effort
from ipmsolve.kkt.splitting.lu import SplittingSolver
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
def test_a_factor_that_does_not_fit_leaves_the_work_to_the_heavy_columns(monkeypatch, stage):
    monkeypatch.setattr(CholeskySolver, stage, refuse)
    result = solve(dense_model(), method="mehrotra")
    assert (result.status, result.factorizations) == ("optimal", 0)
    assert set(paths(result)) <= {"sparsified", "lu"} and "switched to sparsified: no room; none at all" in notes(
        result
    )
    assert "try something" not in notes(result)


def test_simplex_steps_finish_when_both_paths_fail(monkeypatch):
    spoil(monkeypatch, CholeskySolver, 3)
    spoil(monkeypatch, SplittingSolver, 3)
    result = solve(dense_model(), no_presolve=True)
    assert result.status == "optimal" and result.pivots and result.warnings and result.iterations < 60
