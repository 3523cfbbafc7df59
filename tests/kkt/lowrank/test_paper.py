"""The settings of Baryamureeba, Steihaug and Zhang's section 4, their cost model, and the notes on giving up."""

import numpy as np
import pytest

from ipmsolve import Options, read_mps, solve
from ipmsolve.kkt.direct.formulation import choose_formulation
from ipmsolve.kkt.lowrank.correction import CorrectedFactor
from ipmsolve.kkt.lowrank.cost import Costs, with_q_by_cost
from ipmsolve.kkt.protocol import Context, Progress, Solution, Tolerance, create
from ipmsolve.runtime._deadline import Deadline
from tests.cli.models import FLOW, FLOW_OPTIMUM
from tests.kkt.conformance import COLUMNS, ROWS, check_conformance, diagonals, random_system, right_hand_side


def corrected_solve(size=1.0, **options):
    """The solver, its effort and its errors, in the iteration after a factorisation."""
    rng = np.random.default_rng(0)
    system = random_system(rng)
    solver = create("lowrank", system, Context(Options(precond="lowrank", paper=True, lowrank_q=4, **options)))
    for iteration in (1, 2):
        d, e = diagonals(system, rng.uniform(-0.5, 0.5, ROWS + COLUMNS))
        solver.update(d, e, Progress(iteration, 1.0, 0.01))
    solver.counts.clear()
    r1, r2 = right_hand_side(rng, system, d, e)
    out = Solution.empty(system.a)
    return solver, solver.solve(size * r1, size * r2, Tolerance(1e-3, 1e-9, 1e-9), out), out


@pytest.mark.parametrize("size", [1e-2, 1e2])
def test_the_stop_is_absolute_and_the_residual_stays_in_the_rows(size):
    solver, effort, out = corrected_solve(size)
    assert effort.converged and np.linalg.norm(out.error2) <= 1e-5 and np.abs(out.error1).max() < 1e-10
    assert solver.counts["applications"] == effort.steps + 1
    solver, capped, out = corrected_solve(size, max_inner=effort.steps - 1)
    assert not capped.converged and np.linalg.norm(out.error2) > 1e-5 and solver.name == "lowrank"


def test_the_correction_moves_the_residual_out_of_the_equations():
    solver, _, out = corrected_solve(correction="on")
    assert np.linalg.norm(out.error2[solver.system.equality]) < 1e-12


def test_a_capped_direction_is_accepted_or_replaced():
    solver, effort, _ = corrected_solve(max_inner=1)
    assert (solver.name, solver.note, effort.converged) == ("lowrank", None, False)
    solver, effort, _ = corrected_solve(max_inner=1, lowrank_capped="factor")
    assert (solver.name, effort.steps, effort.converged) == ("chol", 1, True) and "factored instead" in solver.note


def test_the_adaptive_stop_holds_without_the_correction():
    check_conformance("lowrank", spread=1, free=0, dependent=0, correction="off")


def test_every_iteration_that_abandons_cg_has_a_note():
    steps = solve(read_mps(FLOW), precond="lowrank", method="newton", lowrank_q=0, max_inner=1).history
    abandoned = [step.precond == "chol" and any(step.inner) for step in steps]
    assert any(abandoned) and abandoned == ["factored instead" in (step.note or "") for step in steps]


def test_a_singular_correction_has_a_note(monkeypatch):
    monkeypatch.setattr(CorrectedFactor, "by_woodbury", lambda *_: None)
    step = solve(read_mps(FLOW), precond="lowrank").history[2]
    assert step.precond == "chol" and "singular" in step.note


def test_the_papers_run_alternates_strictly():
    result = solve(read_mps(FLOW), precond="lowrank", paper=True, tol=1e-5, lowrank_q=6)
    assert result.objective == pytest.approx(FLOW_OPTIMUM, rel=1e-4)
    assert all(step.precond == ("lowrank", "chol")[step.iteration % 2] for step in result.history[1:])


def test_the_costs_are_those_of_a_dense_factor():
    a = random_system(np.random.default_rng(0), rows=60, columns=70).a
    formulation = choose_formulation(a, Deadline())
    dense = a.to_scipy().toarray()[formulation.symbolic.supernodes[0]]
    factor = np.linalg.cholesky(dense @ dense.T + np.eye(60))
    counts, reached = np.count_nonzero(factor, axis=0), np.zeros(dense.shape, bool)
    for i in range(60):
        reached[i] = (dense[i] != 0) | ((factor[i] != 0) @ reached)
    costs = Costs.of(a, formulation)
    assert (costs.dense_solve, costs.factoring) == (2 * counts.sum(), counts @ counts)
    assert costs.sparse_solve == pytest.approx(2 * (counts @ reached).mean())
    assert costs.sparse_length == pytest.approx(reached.sum(axis=0).mean())
    q = costs.break_even(2000) // 2
    chosen = with_q_by_cost(Options(lowrank_q1=20), a, formulation)
    assert 0 < q < 20 and (chosen.lowrank_q, chosen.lowrank_q1) == (q, q)


def test_the_break_even_point_is_where_a_corrected_step_stops_being_cheaper():
    def break_even(direct):
        return Costs(
            0, dense_solve=5, sparse_solve=10, sparse_length=1, forming=0, factoring=direct, products=0
        ).break_even(50)

    # At q = 3, M costs 30 + 6 + 18 + 9, and a step 12 + 18 more than the two dense solves.
    assert (break_even(93), break_even(92), break_even(0), break_even(1e9)) == (3, 2, 0, 50)


def test_the_q_of_the_cost_model_is_announced_and_used():
    steps = solve(read_mps(FLOW), precond="lowrank", lowrank_q_rule="cost", lowrank_q=999).history
    assert steps[0].note == f"the cost model gives q = {steps[2].work['rank']}"
