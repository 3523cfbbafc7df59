"""What the papers' methods report in `converged` and `work`."""

import json

import numpy as np
import pytest

from ipmsolve import Options, read_mps, solve
from ipmsolve.kkt._counted import Counted
from ipmsolve.kkt.counts import LEVELS, SUMS, absorb
from ipmsolve.kkt.protocol import Context, Progress, Solution, Tolerance, create
from ipmsolve.linalg.krylov._operator import Diagonal
from ipmsolve.settings.preconditioners import PRECONDITIONERS
from tests.cli.models import FLOW
from tests.data import ROOT, real_model
from tests.kkt.conformance import COLUMNS, ROWS, diagonals, random_system, right_hand_side

ITERATIVE = ["diagonal", "ichol", "lu", "gill-m1", "gill-m2", "gill-m3", "gill-m4", "gill-md", "bunch-parlett"]


def history(precond, **options):
    return solve(read_mps(FLOW), precond=precond, no_presolve=True, **options).history


def total(steps, name):
    return sum(step.work.get(name, 0) for step in steps)


def test_an_operator_counts_its_applications():
    counted = Counted(Diagonal(np.array([2.0, 3.0])))
    assert counted(counted(np.ones(2))).tolist() == [4, 9]
    assert (counted.take(), counted.take()) == (2, 0)


def test_sums_add_up_and_levels_are_replaced():
    outer, inner = {"products": 1, "nonzeros": 5}, {"products": 2, "nonzeros": 7}
    absorb(outer, inner)
    assert (outer, inner) == ({"products": 3, "nonzeros": 7}, {})


@pytest.mark.parametrize("precond", PRECONDITIONERS)
def test_every_count_is_a_documented_number(precond):
    page = (ROOT / "docs/preconditioners/counts.md").read_text(encoding="utf-8")
    for step in history(precond, max_iter=3):
        assert step.work.keys() <= SUMS.keys() | LEVELS.keys() and all(f"`{name}`" in page for name in step.work)
        assert json.loads(json.dumps(step.work)) == step.work and len(step.converged) == len(step.inner)


@pytest.mark.parametrize("precond", [*ITERATIVE, "hybrid"])
def test_each_step_is_paid_for(precond):
    for step in history(precond):
        assert step.work["applications"] >= sum(step.inner) and step.work["products"] > 2 * sum(step.inner)
        assert step.work["nonzeros"] > 0


@pytest.mark.parametrize("precond", ITERATIVE)
def test_a_solve_that_is_cut_short_is_not_converged(precond):
    assert history(precond, max_inner=1, inner_tol=1e-12, max_iter=4)[-1].converged[0] is False
    assert all(history(precond, max_iter=1)[-1].converged)


def test_ichol_owns_up_to_its_failures_on_degen2():
    steps = solve(read_mps(real_model("netlib/degen2")[0]), precond="ichol", inner_tol=1e-13, max_iter=12).history
    assert all(steps[1].converged) and not all(met for step in steps for met in step.converged)
    assert max(step.work["compensation"] for step in steps) > 0
    assert total(steps, "incomplete_factorizations") > len(steps)


@pytest.mark.parametrize(("precond", "each"), [("gill-m1", 0), ("gill-m2", 2), ("gill-m3", 4), ("gill-m4", 3)])
def test_basis_solves_include_the_stopping_test_and_the_correction(precond, each):
    def beyond_the_preconditioner(relative=None, **options):
        rng = np.random.default_rng(0)
        system = random_system(rng)
        solver = create(precond, system, Context(Options(**options)))
        d, e = diagonals(system, rng.uniform(-1, 1, ROWS + COLUMNS))
        solver.update(d, e, Progress(1, 1.0, 1.0))
        solver.counts.clear()
        tolerance = Tolerance(1e-4, 1e-5, 1e-5, relative)
        steps = solver.solve(*right_hand_side(rng, system, d, e), tolerance, Solution.empty(system.a)).steps
        return solver.counts["basis_solves"] - each * solver.counts["applications"], steps

    assert beyond_the_preconditioner(correction="off")[0] == 0
    assert beyond_the_preconditioner(relative=1e-6)[0] == 1
    solves, steps = beyond_the_preconditioner()
    assert solves > min(steps, 49)


@pytest.mark.parametrize("precond", ["chol", "auto"])
def test_a_direct_solve_reports_each_use_of_its_factor(precond):
    for step in history(precond):
        assert step.work["applications"] == len(step.inner) + step.work["refinements"] + step.work["residual_steps"]


def test_lu_reports_its_basis():
    steps = history("lu")
    assert total(steps, "exchanges") > 0 < total(steps, "refactorizations")
    assert all(step.work["fill"] >= 1 and step.work["basis_solves"] > 2 * sum(step.inner) for step in steps)


def test_k2_shrinks_as_variables_reach_their_bounds():
    first, *_, last = history("bunch-parlett")
    assert 1 >= first.work["k2_share"] > last.work["k2_share"] and first.work["k2_size"] > last.work["k2_size"]
    assert first.work["factorizations"] == 1


def test_hybrid_counts_both_methods_in_an_iteration_that_needs_both():
    steps = history("hybrid", max_inner=3, hybrid_switch=100)
    switch = next(step for step in steps if step.precond == "lu")
    assert "did not converge" in switch.note and {"incomplete_factorizations", "basis_solves"} <= switch.work.keys()


@pytest.mark.parametrize("precond", ["lu", "hybrid", "gill-m2", "bunch-parlett"])
def test_the_basic_columns_are_the_heavy_ones(precond):
    rng = np.random.default_rng(0)
    system = random_system(rng)
    solver, heavy = create(precond, system, Context(Options(hybrid_switch=0))), [0, COLUMNS + 1, *range(2, ROWS)]
    d, e = diagonals(system, np.where(np.isin(np.arange(ROWS + COLUMNS), heavy), 6.0, -6.0))
    for iteration in (1, 2):
        solver.update(d, e, Progress(iteration, 1.0, 1.0))
        solver.solve(*right_hand_side(rng, system, d, e), Tolerance(1e-9, 1e-9, 1e-9), Solution.empty(system.a))
    assert sorted(solver.basic_columns()) == sorted(heavy)
