import logging
from dataclasses import replace

import numpy as np
import pytest

cp = pytest.importorskip("cvxpy", reason="needs CVXPY")

from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs  # noqa: E402

import ipmsolve  # noqa: E402
from ipmsolve.adapters.cvxpy import IPMSOLVE, iis, relax  # noqa: E402
from tests.adapters import support  # noqa: E402


def suite():
    for group in (StandardTestLPs, StandardTestInfeasibleProblems):
        for name in vars(group):
            if name.startswith(("test_lp", "test_mi_lp")):
                reason = "needs integers" if "_mi_" in name else "needs sdpap's data" if name == "test_lp_7" else None
                yield pytest.param(getattr(group, name), id=name, marks=[pytest.mark.skip(reason)] if reason else [])


@pytest.mark.parametrize("test", list(suite()))
def test_cvxpys_suite(test):
    test(IPMSOLVE())


def build(maximize=False):
    model = support.sample(maximize)
    x, c = cp.Variable(model.columns), cp.Parameter(model.columns, value=model.c)
    rows = [support.compared(np.array(a) @ x, sign, b) for a, sign, b in support.rows_of(model)]
    return cp.Problem((cp.Maximize if maximize else cp.Minimize)(c @ x + 5), [*rows, x >= 0, x <= 2])


def figures(problem):
    duals = [row.dual_value for row in problem.constraints]
    return np.hstack([problem.value, problem.solution.opt_val, problem.variables()[0].value, *duals])


@support.both_senses
def test_values_and_duals_are_those_of_highs(maximize):
    ours, theirs = build(maximize), build(maximize)
    ours.solve(solver=IPMSOLVE())
    theirs.solve(solver=cp.HIGHS)
    support.assert_close(figures(ours), figures(theirs))
    stats = ours.solver_stats
    assert stats.solver_name == "IPMSOLVE" and stats.extra_stats.vertex and stats.num_iters > 0


@support.interior_first
def test_a_changed_parameter_starts_from_the_last_basis():
    problem = build()
    problem.solve(solver=IPMSOLVE())
    problem.parameters()[0].value += np.linspace(-1, 1, 14)
    warm = problem.solve(solver=IPMSOLVE())
    support.assert_warm(problem.solver_stats.extra_stats)
    support.assert_close(problem.solve(solver=IPMSOLVE(), warm_start=False), warm)
    support.assert_cold(problem.solver_stats.extra_stats)


def test_options_limits_and_the_log(caplog, monkeypatch):
    monkeypatch.setattr(cp.settings.LOGGER, "propagate", True)
    problem = build()
    problem.solve(solver=IPMSOLVE(precond="lu"), crossover=False, use_quad_obj=False)
    result = problem.solver_stats.extra_stats
    assert (result.precond, result.vertex, caplog.text) == ("lu", False, "")
    with caplog.at_level(logging.INFO), pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IPMSOLVE(), max_iter=1, verbose=True, bibtex=True)
    assert problem.status == cp.USER_LIMIT and "iteration_limit" in caplog.text
    assert problem.solver_stats.extra_stats.precond == "auto"


def test_a_stall_raises_with_its_cause(monkeypatch):
    stalled = replace(ipmsolve.solve(support.sample()), status=ipmsolve.Status.STALLED, message="no progress")
    monkeypatch.setattr("ipmsolve.Solver.solve", lambda *_, **__: stalled)
    with pytest.raises(cp.SolverError, match="failed: no progress"):
        build().solve(solver=IPMSOLVE())


def test_integers_are_refused_unless_relaxed():
    x, pick = cp.Variable(), cp.Variable(2, boolean=True, name="pick")
    problem = cp.Problem(cp.Maximize(x + 2 * pick[0] + pick[1]), [cp.sum(pick) <= 1.5, x <= 1])
    with pytest.raises(cp.SolverError, match=r"pick\[0\] and 1 more are integer; pass relax=True"):
        problem.solve(solver=IPMSOLVE())
    support.assert_close([problem.solve(solver=IPMSOLVE(), relax=True), *pick.value], [3.5, 1, 0.5])


def test_what_cvxpy_makes_linear_is_solved_and_the_rest_refused():
    x = cp.Variable(3)
    support.assert_close(cp.Problem(cp.Minimize(cp.norm1(x - 1)), [cp.sum(x) == 1]).solve(solver=IPMSOLVE()), 2)
    with pytest.raises(cp.SolverError, match="cannot solve"):
        cp.Problem(cp.Minimize(cp.sum_squares(x))).solve(solver=IPMSOLVE())


@support.interior_first
def test_by_name_with_the_options_of_other_solvers():
    x, price = cp.Variable(2, nonneg=True), cp.Parameter(value=3)
    problem = cp.Problem(cp.Maximize(price * x[0] + 2 * x[1]), [cp.sum(x) <= 4])
    for price.value, best in (3, 12), (1, 8):
        assert problem.solve(solver="IPMSOLVE", tol_feas=1e-7, highs_options={"presolve": "off"}) == best
    support.assert_warm(problem.solver_stats.extra_stats)
    assert "IPMSOLVE" in cp.installed_solvers()
    problem.solve()
    assert problem.solver_stats.solver_name != "IPMSOLVE"


def test_a_conflict_and_its_mending_in_the_users_names():
    x = cp.Variable((2, 3), name="x", bounds=[0, 5])
    least = np.array([[0, 0, 0], [4, 0, 0]])
    rows = [cp.norm1(x) <= 100, x >= least, (x[1, 0] + x[0, 1] <= 3).set_label("budget")]
    problem = cp.Problem(cp.Maximize(cp.sum(x) + 1), rows)
    assert {"constraints[1][1, 0]", "budget"} <= set(iis(problem).rows)
    mended = relax(problem, only="budget")
    assert (mended.rows, mended.objective) == ({"budget": 1}, 25) and "x[1, 2]" in mended.model.col_names
