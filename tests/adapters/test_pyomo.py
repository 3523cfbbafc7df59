import io
import unittest
from inspect import getclosurevars

import numpy as np
import pytest

pyo = pytest.importorskip("pyomo.environ", reason="needs Pyomo")

from pyomo.contrib.solver.common import util  # noqa: E402
from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition  # noqa: E402

from ipmsolve.adapters.pyomo import Ipmsolve, IpmsolvePersistent, iis, relax  # noqa: E402
from tests.adapters import support  # noqa: E402

both_solvers = pytest.mark.parametrize("name", ["ipmsolve", "ipmsolve_persistent"])
LEFT_OUT = {
    "test_domain_with_integers": "needs integers",
    "test_with_gdp": "needs integers",
    "test_node_limit": "needs integers",
    "test_mutable_quadratic_objective_qp": "needs quadratics",
}


def suite():
    """Pyomo binds each test to a fixed list of solvers. These are the functions behind those bound to HiGHS."""
    try:
        from pyomo.contrib.solver.tests.solvers import test_solvers
    except (ImportError, unittest.SkipTest):
        yield pytest.param(None, None, None, None, marks=pytest.mark.skip("Pyomo's suite needs parameterized"))
        return
    for group in (
        test_solvers.TestDualSignConvention,
        test_solvers.TestSolvers,
        test_solvers.TestLegacySolverInterface,
    ):
        for name, bound in vars(group).items():
            if name.endswith("_highs"):
                closure = getclosurevars(bound).nonlocals
                test, extras = closure["func"], closure["p"].args[2:]
                marks = [pytest.mark.skip(LEFT_OUT[test.__name__])] if test.__name__ in LEFT_OUT else []
                yield pytest.param(test_solvers, group, test, extras, id=test.__qualname__, marks=marks)


@pytest.mark.parametrize(("module", "group", "test", "extras"), list(suite()))
@pytest.mark.parametrize("solver", [Ipmsolve, IpmsolvePersistent])
def test_pyomos_suite(module, group, test, extras, solver, monkeypatch):
    classic = pyo.SolverFactory
    monkeypatch.setattr(module, "dual_solvers", [(solver.name, solver)])
    # The suite adds this ending, which parts Pyomo's new interfaces from its old ones of the same name.
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: classic(name.removesuffix("_v2")))
    test(group(), solver.name, solver, *extras)


def build(maximize=False):
    """The sample, with its last row made a range."""
    sample, model = support.sample(maximize), pyo.ConcreteModel()
    model.x = pyo.Var(range(sample.columns), bounds=(0, 2))
    x = list(model.x.values())
    sense = pyo.maximize if maximize else pyo.minimize
    model.cost = pyo.Objective(expr=support.dot(sample.c.tolist(), x) + 5, sense=sense)
    model.rows = pyo.ConstraintList()
    *rows, (last, _, lower) = support.rows_of(sample)
    for a, sign, b in rows:
        model.rows.add(support.compared(support.dot(a, x), sign, b))
    model.rows.add((lower, support.dot(last, x), lower + 0.01))
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def figures(model):
    columns = [figure for x in model.x.values() for figure in (x.value, model.rc[x])]
    return [pyo.value(model.cost), *columns, *(model.dual[row] for row in model.rows.values())]


@support.both_senses
@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory], ids=["environ", "contrib"])
def test_values_and_suffixes_are_those_of_highs(factory, maximize, capsys):
    ours, theirs = build(maximize), build(maximize)
    pyo.assert_optimal_termination(factory("ipmsolve").solve(ours))
    assert capsys.readouterr() == ("", "")
    factory("highs").solve(theirs)
    support.assert_close(figures(ours), figures(theirs))


@support.interior_first
def test_a_changed_model_starts_from_the_last_basis():
    solver, model = SolverFactory("ipmsolve"), build()
    support.assert_cold(solver.solve(model).extra_info.result)
    model.rows[2].deactivate()
    model.x[0].fix(0.5)
    model.extra = pyo.Var(bounds=(0, 1))
    model.cut = pyo.Constraint(expr=model.x[1] + model.x[2] + model.extra >= 1.5)
    warm = solver.solve(model)
    support.assert_warm(warm.extra_info.result)
    support.assert_close(warm.incumbent_objective, SolverFactory("highs").solve(model).incumbent_objective)
    support.assert_cold(solver.solve(build()).extra_info.result)


def test_options_limits_and_the_log():
    solver, stream = SolverFactory("ipmsolve", solver_options={"precond": "lu"}), io.StringIO()
    go_on = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    results = solver.solve(build(), tee=stream, solver_options={"max_iter": 1}, threads=1, **go_on)
    assert results.termination_condition == TerminationCondition.iterationLimit
    assert results.solution_status == SolutionStatus.noSolution and results.extra_info.result.precond == "lu"
    assert "iteration_limit" in results.solver_log and results.solver_log == stream.getvalue()


def test_the_classic_solver_keeps_its_options_but_not_those_of_a_call(tmp_path, capsys):
    solver = pyo.SolverFactory("ipmsolve")
    solver.options["crossover"] = False
    limited = solver.solve(build(), timelimit=0, options={"max_iter": 0})
    assert limited.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    solver.solve(build(), tee=True, logfile=str(tmp_path / "run.log"))
    log = capsys.readouterr().out
    assert "optimal" in log and "vertex" not in log and log == (tmp_path / "run.log").read_text()


@both_solvers
def test_the_classic_solver_returns_a_failure_with_its_cause(name, caplog):
    solver, model = pyo.SolverFactory(name), build()
    solver.solve(model)
    model.impossible = pyo.Constraint(expr=model.x[0] + model.x[1] >= 5)
    results = solver.solve(model, warmstart=True, suffixes=["dual"], options={"mipgap": 0.1})
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert "impossible" in results.solver.message and "No solution was loaded" in caplog.text and not model.dual
    model.rows.deactivate()
    model.impossible.deactivate()
    model.x.setub(None)
    assert solver.solve(model).solver.termination_condition == pyo.TerminationCondition.unbounded


def test_a_constraint_that_the_compiler_drops_has_a_price():
    model = build()
    model.x[0].fix(1)
    model.idle = pyo.Constraint(expr=model.x[0] <= 2)
    pyo.SolverFactory("ipmsolve").solve(model)
    assert model.dual[model.idle] == 0


@both_solvers
def test_integers_are_refused_unless_relaxed(name):
    solver, model = pyo.SolverFactory(name), build()
    model.x[3].domain = pyo.Integers
    with pytest.raises(util.IncompatibleModelError, match=r"x\[3\] is integer"):
        solver.solve(model)
    pyo.assert_optimal_termination(solver.solve(model, options={"relax": True}))


@pytest.mark.parametrize(
    "component", [lambda x: pyo.Constraint(expr=x[0] * x[1] <= 1), lambda x: pyo.SOSConstraint(var=x, sos=1)]
)
@both_solvers
def test_what_is_not_linear_is_refused(component, name):
    model = build()
    model.culprit = component(model.x)
    with pytest.raises(util.IncompatibleModelError, match=r"(?s)linear programs only.*culprit"):
        pyo.SolverFactory(name).solve(model)


def test_a_conflict_and_its_mending_in_the_users_names():
    model = build()
    model.too_much = pyo.Constraint(expr=model.x[0] >= 3)
    assert "too_much" in iis(model).rows and "x[0]" in relax(model, keep="too_much").columns


@pytest.mark.parametrize("seed", range(3))
def test_the_persistent_solver_follows_any_edits(seed):
    rng, solver, model = np.random.default_rng(seed), SolverFactory("ipmsolve_persistent"), build()
    model.p, model.more = pyo.Param(initialize=1.0, mutable=True), pyo.VarList(bounds=(0, 1))
    model.x[5].setub(1 + model.p)
    model.rows.add(model.p * model.x[0] + model.x[1] <= 2 * model.p)

    def pick(components):
        return list(components.values())[rng.integers(len(components))]

    edits = [
        lambda: model.p.set_value(rng.uniform(0.5, 2)),
        lambda: pick(model.rows).deactivate(),
        lambda: pick(model.rows).activate(),
        lambda: pick(model.x).fix(rng.random()),
        lambda: model.x.unfix(),
        lambda: pick(model.x).setlb(rng.uniform(-1, 0.2)),
        lambda: model.rows.add(pick(model.x) - model.more.add() <= rng.random() + 1),
        lambda: (row := pick(model.rows)).set_value((row.lower, row.body + model.more.add(), row.upper)),
        lambda: model.cost.set_value(model.cost.expr + model.p * pick(model.x) - model.more.add()),
        lambda: model.cost.set_sense(-model.cost.sense),
    ]
    go_on = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    for _ in range(25):
        for k in rng.integers(len(edits), size=2):
            edits[k]()
        ours, fresh = solver.solve(model, **go_on), SolverFactory("ipmsolve").solve(model, **go_on)
        assert ours.termination_condition == fresh.termination_condition
        if fresh.incumbent_objective is not None:
            ours.solution_loader.load_vars()
            support.assert_close([ours.incumbent_objective, pyo.value(model.cost)], [fresh.incumbent_objective] * 2)


@support.interior_first
def test_the_classic_persistent_solver_is_told_of_each_edit():
    solver, model = pyo.SolverFactory("ipmsolve_persistent"), build()
    model.x[0].fix(0.3)
    solver.set_instance(model)
    solver.solve(save_results=False)
    model.x[0].unfix()
    solver.update_var(model.x[0])
    model.cut = pyo.Constraint(expr=model.x[1] + model.x[2] >= 1.5)
    solver.add_constraint(model.cut)
    solver.remove_constraint(model.rows[1])
    solver.solve()
    model.rows[1].deactivate()
    support.assert_warm(solver._editable.result)
    support.assert_close(pyo.value(model.cost), SolverFactory("highs").solve(model).incumbent_objective)


def test_a_conflict_of_fixed_variables_is_named():
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.x.fix(1)
    model.need = pyo.Constraint(expr=model.x >= 2)
    conflict = iis(model)
    assert (conflict.rows, conflict.upper, relax(model).total, model.x.fixed) == (["need"], ["x"], 1, True)
