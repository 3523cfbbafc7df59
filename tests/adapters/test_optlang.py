import copy
import pickle
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("optlang", reason="needs optlang")

from optlang import glpk_interface
from optlang.exceptions import SolverError

import ipmsolve
from ipmsolve.adapters import optlang as ours
from tests.adapters import support


def build(maximize=False, interface=ours):
    sample, model = support.sample(maximize), interface.Model(name="sample")
    x = [interface.Variable(name, lb=0, ub=2) for name in sample.col_names]
    model.add(x)
    for name, (a, sign, b) in zip(sample.row_names, support.rows_of(sample), strict=True):
        bounds = {"lb": None if sign == "<=" else b, "ub": None if sign == ">=" else b}
        model.add(interface.Constraint(support.dot(a, x), name=name, **bounds))
    model.objective = interface.Objective(support.dot(sample.c, x) + 5, direction="max" if maximize else "min")
    return model


def figures(model):
    tables = model.primal_values, model.reduced_costs, model.constraint_values, model.shadow_prices
    singly = [figure for item in (*model.variables, *model.constraints) for figure in (item.primal, item.dual)]
    return [model.objective.value, *(table[name] for table in tables for name in sorted(table)), *sorted(singly)]


def assert_as_glpk(model):
    """GLPK gets the model through its expressions, so these must have followed the edits too."""
    theirs = glpk_interface.Model.clone(model)
    assert model.optimize() == theirs.optimize() == "optimal"
    support.assert_close(figures(model), figures(theirs))


@support.both_senses
def test_values_and_duals_are_glpks(maximize, capsys):
    model, theirs = build(maximize), build(maximize, glpk_interface)
    assert model.objective.value is model.variables[0].primal is model.constraints[0].dual is None
    assert model.optimize() == theirs.optimize() == "optimal" and model.problem.result.vertex
    support.assert_close(figures(model), figures(theirs))
    assert capsys.readouterr() == ("", "")


def add_to_constraint(model):
    row = model.constraints[0]
    row += ours.Variable("new", -1, 1) - model.variables[0]


def scale_objective(model):
    objective = model.objective
    objective.set_linear_coefficients({model.variables[1]: 4})
    objective *= 2
    objective += 3 * model.variables[2] + 1


def rename(model):
    model.variables[0].name, model.constraints[0].name = "renamed", "too"
    model.variables["renamed"].ub = 0.5


EDITS = {
    "column bounds": lambda model: [variable.set_bounds(0.05, 1.5) for variable in model.variables],
    "row bound": lambda model: setattr(model.constraints[1], "ub", model.constraints[1].primal - 0.01),
    "direction": lambda model: setattr(model.objective, "direction", "max"),
    "costs": lambda model: model.objective.set_linear_coefficients({model.variables[0]: 0, model.variables[1]: -9}),
    "objective": lambda model: setattr(model, "objective", ours.Objective(support.dot(range(14), model.variables))),
    "coefficients": lambda model: model.constraints[0].set_linear_coefficients({model.variables[0]: 0}),
    "new row": lambda model: model.add(ours.Constraint(sum(model.variables) - ours.Variable("v", 0, 1), ub=7)),
    "row removed": lambda model: model.remove("R0"),
    "column removed": lambda model: model.remove("C3"),
    "added to a row": add_to_constraint,
    "objective scaled": scale_objective,
    "renamed": rename,
}


@pytest.mark.parametrize("edit", EDITS)
@support.interior_first
def test_an_edit_is_solved_from_the_last_basis(edit):
    model = build()
    model.optimize()
    before = model.objective.value
    EDITS[edit](model)
    assert_as_glpk(model)
    support.assert_warm(model.problem.result)
    assert edit in ("column removed", "renamed") or model.objective.value != pytest.approx(before)


def test_a_scan_starts_each_solve_from_the_whole_models_basis():
    model = build()
    model.optimize()
    whole = model.objective.value
    for variable in [variable for variable in model.variables if variable.primal > 0.1][:3]:
        variable.ub = variable.primal - 0.05
        assert_as_glpk(model)
        assert model.objective.value > whole
        variable.ub = 2
        model.optimize()
        assert (model.objective.value, model.problem.result.pivots) == (pytest.approx(whole), 0)


def test_the_last_solution_outlasts_an_edit():
    model = build()
    model.optimize()
    before = model.primal_values
    model.remove("C0")
    model.add(ours.Variable("new"))
    after = model.primal_values
    assert np.isnan(after.pop("new")) and after == {name: before[name] for name in after}


def test_what_leaves_a_model_keeps_its_latest_expression():
    model = build()
    x, row, objective = model.variables[0], model.constraints[0], model.objective
    for item in (row, objective):
        item.set_linear_coefficients({x: 77})
    model.objective = ours.Objective(0)
    model.remove([x, row])
    model.update()
    assert float(row.expression.coeff(x)) == float(objective.expression.coeff(x)) == 77
    model.add([x, row])
    assert row.name in model.constraints and row.get_linear_coefficients([x]) == {x: 77}


def test_a_constant_in_a_constraint_counts():
    x, model = ours.Variable("x"), ours.Model()
    model.add(row := ours.Constraint(x + 3, ub=5, sloppy=True))
    model.objective = ours.Objective(x)
    for bound in (5, 7):
        row.ub = bound
        model.optimize()
        assert (x.primal, row.primal) == (bound - 3, bound)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
@support.interior_first
def test_a_copy_has_the_settings_solution_and_basis_and_shares_nothing(duplicate):
    model = build(maximize=True)
    model.configuration.timeout, model.configuration.options["threads"] = 60, 1
    model.configuration.tolerances.feasibility = 1e-9
    model.optimize()
    twin, before = duplicate(model), figures(model)
    assert twin.configuration.__getstate__() == model.configuration.__getstate__()
    assert (twin.name, twin.status, figures(twin)) == ("sample", "optimal", before)
    for edit in ("column bounds", "coefficients", "costs"):
        EDITS[edit](twin)
    assert_as_glpk(twin)
    support.assert_warm(twin.problem.result)
    twin.configuration.options["max_iter"] = 0
    model.optimize()
    support.assert_close(figures(model), before)


def test_to_and_from_our_own_models_and_lp_text():
    sample = support.sample(maximize=True)
    sample.offset = 5
    for model in (ours.Model(problem=sample), ours.Model.from_lp(build(maximize=True).to_lp())):
        assert_as_glpk(model)
        support.assert_close(model.objective.value, ipmsolve.solve(sample).objective)


@pytest.mark.parametrize("name", ["glpk_interface", "hybrid_interface"])
def test_a_model_of_another_interface_is_taken_over(name):
    assert_as_glpk(ours.Model.clone(build(interface=pytest.importorskip(f"optlang.{name}"))))


def test_settings_limits_and_the_log(capsys):
    model = build()
    settings = model.configuration
    settings.timeout = 0
    assert model.optimize() == "time_limit"
    settings.timeout, settings.options = None, {"max_iter": 1}
    assert model.optimize() == "iteration_limit"
    settings.presolve, settings.verbosity, settings.options = False, 2, {"crossover": False}
    settings.tolerances.optimality = 1e-11
    model.optimize()
    result = model.problem.result
    assert (result.presolved, result.vertex) == (None, False) and result.gap <= 1e-11
    assert "optimal: objective" in capsys.readouterr().out
    model.add(ours.Constraint(model.variables[0], lb=3, name="impossible"))
    assert model.optimize() == "infeasible" and "impossible" in model.problem.result.message


@pytest.mark.parametrize(("name", "value"), [("timeout", -1), ("verbosity", 4), ("presolve", "yes")])
def test_a_bad_setting_is_refused_at_once(name, value):
    with pytest.raises(ValueError, match="must be"):
        setattr(ours.Model().configuration, name, value)


def test_a_name_cannot_be_given_twice():
    model = build()
    for items, name in ((model.variables, "C1"), (model.constraints, "R1")):
        with pytest.raises(ValueError, match="already has"):
            items[0].name = name
    assert_as_glpk(model)


def test_integers_are_refused_unless_relaxed():
    model = build()
    model.optimize()
    model.variables[3].type = "binary"
    with pytest.raises(SolverError, match="C3 is integer"):
        model.optimize()
    assert model.status is None
    model.configuration.options["relax"] = True
    assert model.optimize() == "optimal" and model.variables[3].primal <= 1
    with pytest.raises(SolverError, match="integer"):
        ours.Model.from_lp("Maximize\n obj: x\nSubject To\n c: 2 x <= 3\nGeneral\n x\nEnd\n")


def test_a_quadratic_is_refused():
    x = ours.Variable("x")
    with pytest.raises(ValueError, match="not a linear term"):
        ours.Objective((x + 1) ** 2)


@support.interior_first
def test_a_pickle_of_version_0_2_goes_on_from_its_basis():
    """It maximises 3x + 2y subject to x + y <= 4 and x <= 3."""
    pytest.importorskip("numpy", minversion="2", reason="the arrays were pickled by NumPy 2")
    model = pickle.loads(Path(__file__).with_name("optlang-0.2.0.pickle").read_bytes())
    assert (model.status, model.objective.value, model.variables["x"].dual) == ("optimal", 11, 1)
    model.constraints["capacity"].ub = 5
    assert model.optimize() == "optimal" and model.objective.value == 13
    support.assert_warm(model.problem.result)
