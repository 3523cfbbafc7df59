import pytest

pulp = pytest.importorskip("pulp", reason="needs PuLP")

from pulp.tests import test_pulp as suite  # noqa: E402

from ipmsolve.adapters.pulp import IPMSOLVE  # noqa: E402
from tests.adapters import support  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore:.*(PuLP 4|PULP_CBC_CMD):DeprecationWarning")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    """PuLP's suite writes files where it stands."""
    monkeypatch.chdir(tmp_path)


class TestPuLPsSuite(suite.BaseSolverTest.PuLPTest):
    solveInst = IPMSOLVE


support.leave_out(
    TestPuLPsSuite,
    {
        "needs integers": "test_mip test_mip_floats_objective test_initial_value test_feasibility_only"
        " test_integer_infeasible test_integer_infeasible_2 test_export_dict_MIP"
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


def figures(problem):
    columns = [(variable.varValue, variable.dj) for variable in problem.variables()]
    return [*columns, *((row.pi, row.slack) for row in problem.constraints())]


@support.both_senses
def test_values_prices_and_slacks_are_cbcs(maximize):
    cbc = pulp.PULP_CBC_CMD(msg=False)
    if not cbc.available():
        pytest.skip("needs the CBC that PuLP ships")
    ours, theirs = build(maximize), build(maximize)
    assert ours.solve(IPMSOLVE(msg=False)) == theirs.solve(cbc) == pulp.LpStatusOptimal
    support.assert_close(figures(ours), figures(theirs))
    support.assert_close(ours.solverModel.result.objective, pulp.value(theirs.objective))
    assert ours.solverModel.result.vertex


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


@pytest.mark.parametrize("limit", [{"timeLimit": 0}, {"max_iter": 1}])
def test_a_limit_is_not_called_optimal(limit):
    problem = build()
    assert problem.solve(IPMSOLVE(msg=False, **limit).copy()) == pulp.LpStatusNotSolved
    assert problem.sol_status == pulp.LpSolutionNoSolutionFound


def test_old_prices_do_not_outlast_a_failure():
    problem = build()
    problem.solve(IPMSOLVE(msg=False))
    problem += problem.variables()[0] >= 3
    assert problem.resolve() == pulp.LpStatusInfeasible
    assert {row.pi for row in problem.constraints()} == {None}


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
    assert problem.solve(IPMSOLVE(msg=False, mip=False)) == pulp.LpStatusOptimal
    problem.sos1[0] = {x[0]: 1, x[1]: 2}
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        problem.resolve()
