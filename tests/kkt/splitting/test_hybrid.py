"""When the hybrid changes from ichol to lu, and what it says about it."""

import numpy as np
import pytest

import ipmsolve
from ipmsolve.errors import SolverFailure
from ipmsolve.kkt.protocol import Context, Effort, Progress, Solution, Tolerance
from ipmsolve.kkt.splitting import hybrid as hybrid_module
from ipmsolve.kkt.splitting.hybrid import HybridSolver
from ipmsolve.kkt.splitting.ichol import IncompleteCholeskySolver
from ipmsolve.runtime import memory
from tests.cli.models import FLOW
from tests.kkt.conformance import diagonals, random_system, right_hand_side
from tests.kkt.filling import decision_process

TOLERANCE = Tolerance(1e-4, 1e-6, 1e-6)


def run(monkeypatch, outcomes):
    """One iteration for each outcome of ichol: its steps as a share of lu's cost, or None for a failed solve."""
    rng = np.random.default_rng(0)
    system = random_system(rng, rows=100, columns=200)
    hybrid, out, log = HybridSolver(system, Context()), Solution.empty(system.a), []
    d, e = diagonals(system, rng.uniform(-1, 1, 300))
    r1, r2 = right_hand_side(rng, system, d, e)

    def update(ichol, *_):
        ichol.step_work = hybrid._lu_work / 100

    def solve(ichol, *_):
        share = outcomes[len(log)]
        return Effort(ichol.step_limit, False) if share is None else Effort(round(100 * share), True)

    monkeypatch.setattr(IncompleteCholeskySolver, "update", update)
    monkeypatch.setattr(IncompleteCholeskySolver, "solve", solve)
    for iteration in range(len(outcomes)):
        hybrid.update(d, e, Progress(iteration, 1.0, 1.0))
        effort = hybrid.solve(r1, r2, TOLERANCE, out)
        assert effort.converged and (hybrid.name == "ichol" or out.excess(TOLERANCE, d, e) <= 1)
        log.append((hybrid.name, hybrid.note, effort.steps))
        hybrid.note = None
    return zip(*log, strict=True)


@pytest.mark.parametrize(
    ("outcomes", "switch", "reason"),
    [
        ([0.1, 0.8, 0.85, 1.2, 0.1, 0.1], 4, "took 120 steps"),
        ([0.1, 0.2, 0.3, 0.7, 0.1, 0.1], 4, "grew from 30 to 70"),
        ([0.1, 0.1, None, 0.1], 2, "did not converge in 20"),
    ],
)
def test_it_switches_once_and_gives_the_reason(monkeypatch, outcomes, switch, reason):
    names, notes, _ = run(monkeypatch, outcomes)
    assert names == ("ichol",) * switch + ("lu",) * (len(outcomes) - switch)
    assert reason in notes[switch] and sum(note is not None for note in notes) == 1


def test_a_dear_starting_point_is_no_reason_to_switch(monkeypatch):
    names, _, _ = run(monkeypatch, [3.0, 0.5, 0.5, 0.5])
    assert set(names) == {"ichol"}


def test_abandoned_steps_are_counted(monkeypatch):
    _, _, steps = run(monkeypatch, [0.1, None, 0.1])
    assert steps[1] - steps[2] == pytest.approx(200, abs=5)


@pytest.mark.parametrize("method", ["__init__", "update"])
def test_lu_takes_over_when_ichol_cannot_be_made(monkeypatch, method):
    def fail(*_):
        raise SolverFailure("it broke; down", "try something else")

    monkeypatch.setattr(IncompleteCholeskySolver, method, fail)
    system = random_system(np.random.default_rng(0))
    hybrid = HybridSolver(system, Context())
    hybrid.update(*diagonals(system, np.zeros(65)), Progress(0, 1.0, 1.0))
    assert (hybrid.name, hybrid.note) == ("lu", "switched to lu: it broke; down")


def test_a_whole_run_shows_the_switch():
    rng = np.random.default_rng(0)
    a = random_system(rng, rows=150, columns=400).a.to_scipy()
    b = a @ (rng.random(400) * (rng.random(400) < 0.2))
    model = ipmsolve.Model(c=rng.random(400), A=a, row_lower=b, row_upper=b)
    result = ipmsolve.solve(model, precond="hybrid", no_presolve=True)
    names = [iteration.precond for iteration in result.history]
    assert result.status == "optimal" and result.factorizations == 0
    assert result.objective == pytest.approx(ipmsolve.solve(model, precond="chol").objective, rel=1e-6)
    assert names == sorted(names) and set(names) == {"ichol", "lu"}
    assert result.history[names.index("lu")].note.startswith("switched to lu")


@pytest.mark.parametrize("most", [0, 5, 10**6])
def test_a_switch_at_a_step_count_follows_the_first_solve_that_exceeds_it(most):
    steps = ipmsolve.solve(ipmsolve.read_mps(FLOW), precond="hybrid", hybrid_switch=most).history
    by_ichol = [max(step.inner) for step in steps if step.precond == "ichol"]
    assert all(count <= most for count in by_ichol[:-1])
    assert (by_ichol[-1] > most) == (len(by_ichol) < len(steps)) == (most < 10**6)
    assert all(f"more than {most}" in step.note for step in steps[len(by_ichol) :][:1])


def test_it_stays_with_ichol_while_a_basis_would_be_dearer(monkeypatch):
    monkeypatch.setattr(hybrid_module, "LEAST_BASIS_WORK", 0.0)
    result = ipmsolve.solve(decision_process(1000), precond="hybrid", no_presolve=True)
    assert result.status == "optimal" and result.history[-1].precond == "ichol"
    tries = [step.work for step in result.history if "stayed with ichol" in (step.note or "")]
    assert 1 <= len(tries) <= 2
    assert all(work["refactorizations"] >= 1 and work["basis_solves"] >= 1 for work in tries)


def test_an_incomplete_factor_too_big_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "SMALL_BYTES", 10**6)
    monkeypatch.setattr(memory, "available_bytes", lambda: 100)
    result = ipmsolve.solve(decision_process(500), precond="ichol", no_presolve=True)
    assert result.status == "stalled" and "incomplete factor is too big for memory" in result.message
