"""Ctrl-C after the optimum has been found ends a tool's loop too."""

import pytest

import ipmsolve
from ipmsolve.adapters.studies import studies
from ipmsolve.driver.ledger import Run


def by_scipy(options):
    ipmsolve.linprog([-3, -2], [[1, 1], [2, 1]], [4, 7], options=options)


def by_pulp(options):
    pulp = pytest.importorskip("pulp")
    from ipmsolve.adapters.pulp import IPMSOLVE

    problem = pulp.LpProblem("mix", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0), problem.add_variable("y", 0)
    for part in 3 * x + 2 * y, x + y <= 4, 2 * x + y <= 7:
        problem += part
    problem.solve(IPMSOLVE(msg=False, **options))


def by_pyomo(options, name="ipmsolve"):
    pyo = pytest.importorskip("pyomo.environ")
    import ipmsolve.adapters.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    model.x = x = pyo.Var([0, 1], bounds=(0, None))
    model.profit = pyo.Objective(expr=-3 * x[0] - 2 * x[1])
    model.first, model.second = pyo.Constraint(expr=x[0] + x[1] <= 4), pyo.Constraint(expr=2 * x[0] + x[1] <= 7)
    pyo.SolverFactory(name).solve(model, options=options)


def by_persistent_pyomo(options):
    by_pyomo(options, "ipmsolve_persistent")


def by_cvxpy(options):
    cp = pytest.importorskip("cvxpy")
    from ipmsolve.adapters.cvxpy import IPMSOLVE

    x, y = cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    cp.Problem(cp.Maximize(3 * x + 2 * y), [x + y <= 4, 2 * x + y <= 7]).solve(solver=IPMSOLVE(**options))


def by_linopy(options):
    model = pytest.importorskip("linopy").Model()
    import ipmsolve.adapters.linopy  # noqa: F401

    x, y = model.add_variables(0, name="x"), model.add_variables(0, name="y")
    for row in x + y <= 4, 2 * x + y <= 7:
        model.add_constraints(row)
    model.add_objective(-3 * x - 2 * y)
    model.solve("ipmsolve", **options)


def by_optlang(options):
    pytest.importorskip("optlang")
    from ipmsolve.adapters.optlang import Model

    model = Model(problem=ipmsolve.Model([-3, -2], [[1, 1], [2, 1]], None, [4, 7]))
    model.configuration.options = options
    model.optimize()


@pytest.mark.parametrize("stage", ["crossover", "ranging"])
@pytest.mark.parametrize("solve", [by_scipy, by_pulp, by_pyomo, by_persistent_pyomo, by_cvxpy, by_linopy, by_optlang])
def test_ctrl_c_raises(solve, stage, ctrl_c, monkeypatch):
    if stage == "crossover":
        monkeypatch.setattr(Run, "record_pivots", ctrl_c)
    else:
        monkeypatch.setattr("ipmsolve.vertex.ranging.find_ranges", ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solve({"method": "mehrotra", "no_presolve": True, "ranging": True})


@pytest.mark.parametrize("study", studies(lambda model: model), ids=["iis", "relax"])
def test_so_it_does_in_an_adapters_studies(study, ctrl_c, monkeypatch):
    monkeypatch.setattr(Run, "record_pivots", ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        study(ipmsolve.Model([1, 1], [[1, 1], [1, 2]], [3, None], [None, 2]))
