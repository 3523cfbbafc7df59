from typing import ClassVar

import numpy as np
import pytest

pulp = pytest.importorskip("pulp", reason="needs PuLP")

IS_PULP_4 = hasattr(pulp, "LpSolveStats")
suite = pytest.importorskip("pulp.tests.solver_common" if IS_PULP_4 else "pulp.tests.test_pulp")

from ipmsolve.adapters.pulp import IPMSOLVE, iis, relax  # noqa: E402
from tests.adapters import support  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore:.*(PuLP 4|PULP_CBC_CMD):DeprecationWarning")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    """PuLP's suite writes files where it stands."""
    monkeypatch.chdir(tmp_path)


class TestPuLPsSuite(suite.BaseSolverTest.PuLPTest):
    solveInst = IPMSOLVE
    if IS_PULP_4:  # as for HiGHS
        pulp_test_overrides: ClassVar = {"test_repeated_name": suite.ALLOW_REPEATED_VAR_NAMES}


support.leave_out(
    TestPuLPsSuite,
    {
        "needs integers": "test_mip test_mip_floats_objective test_initial_value test_feasibility_only"
        " test_integer_infeasible test_integer_infeasible_2"
        + (
            " test_decimal_815 test_stats_objective_sense_max test_stats_objective_sense_min"
            if IS_PULP_4
            else " test_export_dict_MIP"
        )
    },
)


def build(maximize=False):
    model = support.sample(maximize)
    problem = pulp.LpProblem("sample", pulp.LpMaximize if maximize else pulp.LpMinimize)
    x = [problem.add_variable(f"x{j:02}", 0, 2) for j in range(model.columns)]
    problem += support.dot(model.c.tolist(), x) + 5
    for a, sign, b in support.rows_of(model):
        problem += support.compared(support.dot(a, x), sign, b)
    return problem


def status(outcome):
    return outcome.status.name if IS_PULP_4 else pulp.LpStatus[outcome]


def figures(problem):
    columns = [(variable.varValue, variable.dj) for variable in problem.variables()]
    return [*columns, *((row.pi, row.slack) for row in problem.constraints())]


@support.both_senses
def test_values_prices_and_slacks_are_cbcs(maximize):
    cbc = pulp.COIN_CMD(msg=False) if IS_PULP_4 else pulp.PULP_CBC_CMD(msg=False)
    if not cbc.available():
        pytest.skip("needs CBC")
    ours, theirs = build(maximize), build(maximize)
    assert status(ours.solve(IPMSOLVE(msg=False))) == status(theirs.solve(cbc)) == "Optimal"
    support.assert_close(figures(ours), figures(theirs))
    support.assert_close(ours.solverModel.result.objective, pulp.value(theirs.objective))
    assert ours.solverModel.result.vertex


@support.interior_first
def test_a_changed_problem_starts_from_the_last_basis():
    problem = build()
    problem.solve(IPMSOLVE(msg=False))
    x, extra = problem.variables(), problem.add_variable("extra", 0, 1)
    problem += pulp.lpSum(x) + extra <= sum(variable.varValue for variable in x) - 0.1
    problem.resolve()
    support.assert_warm(warm := problem.solverModel.result)
    problem.solve(IPMSOLVE(msg=False, warmStart=False))
    support.assert_cold(problem.solverModel.result)
    support.assert_close(warm.x, problem.solverModel.result.x)


@pytest.mark.parametrize(("limit", "name"), [({"timeLimit": 0}, "TimeLimit"), ({"max_iter": 1}, "IterationLimit")])
def test_a_limit_is_not_called_optimal(limit, name):
    problem = build()
    outcome = problem.solve(IPMSOLVE(msg=False, **limit).copy())
    if IS_PULP_4:
        assert (status(outcome), outcome.has_solution) == (name, False)
    else:
        assert (outcome, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


def test_the_keywords_of_cbc_do_not_raise():
    keywords = {"gapRel": 0.1, "gapAbs": 1, "keepFiles": True, "threads": 0, "presolve": True, "cuts": False}
    solver = pulp.getSolver("IPMSOLVE", msg=False, maxNodes=5, timeMode="cpu", options=["randomS 1"], **keywords)
    assert status(build().solve(solver)) == "Optimal"


def test_a_conflict_and_its_mending_in_the_users_names():
    problem = build()
    problem += problem.variables()[0] >= 3, "too_much"
    assert "too_much" in iis(problem).rows and relax(problem, only="too_much").rows["too_much"] <= -1


def test_old_prices_do_not_outlast_a_failure():
    problem = build()
    problem.solve(IPMSOLVE(msg=False))
    problem += problem.variables()[0] >= 3
    assert status(problem.resolve()) == "Infeasible"
    assert all(np.isnan(row.pi) if IS_PULP_4 else row.pi is None for row in problem.constraints())


@pytest.mark.parametrize("msg", [False, True])
def test_the_log(msg, capsys, tmp_path):
    build().solve(pulp.getSolver("IPMSOLVE", msg=msg, logPath="run.log", precond="hybrid"))
    log = (tmp_path / "run.log").read_text()
    assert "optimal: objective" in log and capsys.readouterr().out == (log if msg else "")


def test_integers_and_sos_are_refused():
    problem = build()
    x = problem.variables()
    x[3].cat = pulp.LpInteger
    with pytest.raises(pulp.PulpSolverError, match=r"x03 is integer; use IPMSOLVE\(mip=False\)"):
        problem.solve(IPMSOLVE(msg=False))
    assert status(problem.solve(IPMSOLVE(msg=False, mip=False))) == "Optimal"
    if IS_PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "pair", {x[0]: 1, x[1]: 2})
    else:
        problem.sos1[0] = {x[0]: 1, x[1]: 2}
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        problem.resolve()
