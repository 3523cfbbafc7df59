import logging

import numpy as np
import pytest

linopy = pytest.importorskip("linopy", reason="needs linopy")

import pandas as pd  # noqa: E402
import xarray as xr  # noqa: E402

from ipmsolve import ModelError  # noqa: E402
from ipmsolve.adapters.linopy import iis, last_result, relax, solve, to_model  # noqa: E402
from tests.adapters import support  # noqa: E402


def build(maximize=False, **settings):
    """The sample, with gaps in its labels: a removed variable, a masked column, a masked row and an idle one."""
    sample, model = support.sample(maximize), linopy.Model(**settings)
    columns, rows = pd.RangeIndex(sample.columns, name="j"), pd.RangeIndex(sample.rows, name="i")
    model.add_variables(name="removed")
    model.remove_variables("removed")
    x = model.add_variables(0, 2, coords=[columns], name="x", mask=xr.DataArray(columns != 4, [columns]))
    _, signs, sides = (np.array(part) for part in zip(*support.rows_of(sample), strict=True))
    sides[1] = np.inf
    left = (xr.DataArray(sample.A.toarray(), [rows, columns]) * x).sum("j")
    signs, sides, mask = (xr.DataArray(part, [rows]) for part in (signs, sides, rows != 2))
    model.add_constraints(left, signs, sides, name="rows", mask=mask)
    model.add_objective((xr.DataArray(sample.c, [columns]) * x).sum(), sense="max" if maximize else "min")
    return model


def figures(model):
    return np.hstack([model.objective.value, model.solution["x"], model.dual["rows"]])


@support.both_senses
@pytest.mark.parametrize("settings", [{}, {"freeze_constraints": True}], ids=["dense", "frozen"])
def test_values_and_duals_are_those_of_highs(maximize, settings):
    model = build(maximize, **settings)
    model.solve("highs", io_api="direct", output_flag=False)
    theirs = figures(model)
    assert solve(model) == ("ok", "optimal") == (model.status, model.termination_condition)
    support.assert_close(figures(model), theirs)
    assert last_result(model).vertex and model.solver_model is None


@support.interior_first
def test_a_changed_model_starts_from_the_last_basis():
    model = build()
    solve(model)
    x, extra = model.variables["x"], model.add_variables(0, 1, name="extra")
    model.add_constraints(x.sum() + extra <= float(x.solution.sum()) - 0.1, name="cut")
    solve(model)
    support.assert_warm(last_result(model))
    warm = figures(model)
    solve(model, warm_start=False)
    support.assert_cold(last_result(model))
    support.assert_close(warm, figures(model))
    model.remove_constraints("cut")
    solve(model)
    support.assert_warm(last_result(model))


def test_statuses():
    model = build()
    assert solve(model, max_iter=1) == ("ok", "iteration_limit")
    assert solve(model, time_limit=0) == ("ok", "time_limit")
    model.add_constraints(model.variables["x"].sum() <= -1)
    assert solve(model) == ("warning", "infeasible") and np.isnan(model.objective.value)
    free = linopy.Model()
    free.add_objective(1 * free.add_variables(name="x"))
    assert solve(free) == ("warning", "unbounded")


@pytest.mark.parametrize("log_to_console", [False, True])
def test_the_log(log_to_console, caplog, tmp_path):
    with caplog.at_level(logging.INFO, "linopy"):
        solve(build(), log_to_console=log_to_console, log_fn=tmp_path / "run.log")
    lines = (tmp_path / "run.log").read_text().splitlines()
    logged = [record.message for record in caplog.records if record.name == "linopy.ipmsolve"]
    assert lines[-2].startswith("optimal") and logged == (lines if log_to_console else [])


def test_integers_are_refused_unless_relaxed():
    model = linopy.Model()
    level, on = model.add_variables(0.25, name="level"), model.add_variables(binary=True, name="on")
    model.add_constraints(level <= on)
    model.add_objective(1 * on)
    with pytest.raises(ModelError, match="variable on is integer; pass relax=True"):
        solve(model)
    solve(model, relax=True)
    support.assert_close(on.solution, 0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model, x: model.add_objective((x * x).sum(), overwrite=True), "quadratic"),
        (lambda model, x: model.add_variables(1, 2, semi_continuous=True), "semi-continuous"),
        (lambda model, x: model.add_sos_constraints(x, 1, "j"), "SOS"),
    ],
)
def test_what_is_not_linear_is_refused(change, message):
    model = build()
    change(model, model.variables["x"])
    with pytest.raises(ModelError, match=message):
        solve(model, relax=True)


def test_by_name_with_linopys_keywords_and_those_of_highs(tmp_path):
    model, again, basis = build(), build(), tmp_path / "last.bas"
    model.solve("highs", "direct", output_flag=False)
    theirs = figures(model)
    assert model.solver_name == "highs"
    assert model.solve("ipmsolve", "lp", basis_fn=basis, solver="ipm", threads=0, mip_rel_gap=0.1) == ("ok", "optimal")
    support.assert_close(figures(model), theirs)
    assert model.solver_name == "ipmsolve"
    again.solve(solver_name="ipmsolve", warmstart_fn=basis, keep_files=True, problem_fn=tmp_path / "m.lp")
    assert last_result(again).iterations == last_result(again).pivots == 0 and (tmp_path / "m.lp").exists()


def test_a_conflict_and_its_mending_in_the_users_names_and_units():
    model, towns = linopy.Model(), pd.Index(["Ely", "Rye"], name="town")
    x = model.add_variables(0, 5, coords=[towns], name="x", scaling=10)
    model.add_constraints(x.sum() <= 100, name="total")
    demand = model.add_constraints(x >= xr.DataArray([2, 7], [towns]), name="demand", scaling=4)
    model.add_objective(3 * x.sum(), scaling=0.5)
    assert model.solve("ipmsolve") == ("warning", "infeasible") and "demand[Rye]" in last_result(model).message
    assert model.compute_infeasibilities() == [demand.labels.loc["Rye"].item()]
    assert "demand[Rye]" in model.format_infeasibilities()
    assert (iis(model).rows, iis(model).upper) == (["demand[Rye]"], ["x[Rye]"])
    mended = relax(model, only="demand*")
    assert (mended.rows, mended.objective) == ({"demand[Rye]": -2}, 21)
    assert to_model(model).A.toarray().tolist() == [[1, 1], [1, 0], [0, 1]]
