import pickle
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

import ipmsolve
from ipmsolve import Model, OptionError, Solver
from ipmsolve.adapters.session import Session
from ipmsolve.adapters.settings import Settings
from tests.adapters.support import assert_cold, assert_warm, interior_first, sample
from tests.data import ROOT

pytestmark = interior_first


def run(session, model, write=None, warn=pytest.fail, **options):
    session.load(deepcopy(model))
    return session.solve(Settings.of(options), write=write, warn=warn)


def part(model, rows, columns):
    bounds = model.row_lower[rows], model.row_upper[rows], model.col_lower[columns], model.col_upper[columns]
    names = {"row_names": np.array(model.row_names)[rows], "col_names": np.array(model.col_names)[columns]}
    return Model(model.c[columns], model.A.toarray()[rows][:, columns], *bounds, **names)


def test_no_tool_is_imported_until_its_adapter_is():
    tools = "{'pulp', 'pyomo', 'cvxpy', 'linopy', 'optlang'}"
    script = f"import sys, ipmsolve.adapters; ipmsolve.linprog([1]); sys.exit(bool({tools} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_a_vertex_unless_told_otherwise():
    assert run(Session(), sample()).vertex
    assert not run(Session(), sample(), crossover=False).vertex


def test_the_basis_follows_rows_and_columns_by_name():
    session, model = Session(), sample()
    run(session, model)
    again = run(session, part(model, np.arange(9)[::-1], np.arange(14)[::-1]))
    assert_warm(again)
    assert again.pivots == 0


@pytest.mark.parametrize("seed", range(5))
def test_rows_and_columns_come_and_go(seed):
    rng, session, whole = np.random.default_rng(seed), Session(), sample(rows=9, columns=30)
    for step in range(6):
        model = part(whole, rng.permutation(9)[:7], rng.permutation(30)[:26])
        result = run(session, model)
        assert result.objective == pytest.approx(ipmsolve.solve(model).objective, rel=1e-7)
        (assert_warm if step else assert_cold)(result)


def test_the_basis_outlasts_a_solve_that_has_none():
    session, model = Session(), sample()
    run(session, model)
    model.col_upper = 0
    assert run(session, model).status == "infeasible"
    assert_warm(run(session, sample(), time_limit=60))


@pytest.mark.parametrize("options", [{"warm_start": False}, {"precond": "hybrid"}, {"crossover": False}])
def test_another_method_starts_afresh(options):
    session = Session()
    run(session, sample())
    assert_cold(run(session, sample(), **options))


def test_another_model_starts_afresh():
    session, other = Session(), sample()
    run(session, sample())
    other.col_names = [f"other{j}" for j in range(other.columns)]
    assert_cold(run(session, other))


def test_the_log_has_every_iteration_and_the_outcome():
    session, lines = Session(), []
    result = run(session, sample(), lines.append)
    assert lines[0].endswith("9 rows, 14 columns, 126 nonzeros; minimise")
    assert [int(line[:4]) for line in lines[2:-2] if line[:4].strip()] == list(range(result.iterations + 1))
    assert lines[-2] == f"optimal: objective {result.objective:.10g}, at a vertex"
    lines.clear()
    run(session, sample(), lines.append)
    assert len(lines) == 3 and lines[0].endswith("from the last basis")


def test_warnings_are_passed_on_once(monkeypatch):
    heard = []
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: replace(ipmsolve.solve(sample()), warnings=("no vertex",)))
    for session in [Session()] * 2:
        run(session, sample(), warn=heard.append)
    assert heard == ["no vertex"]


def test_ctrl_c_ends_the_callers_loop_but_a_callback_does_not(ctrl_c):
    assert run(Session(), sample(), callback=lambda step: step.iteration == 2).status == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        run(Session(), sample(), callback=ctrl_c)


def test_the_solver_lives_on_while_the_matrix_stays():
    session, model = Session(), sample()
    run(session, model)
    solver = session.edit()
    session.load(sample())  # what has been edited is not taken to be the last model
    assert session._solver is not solver
    solver, model.c, model.col_upper, model.offset, model.maximize = session._solver, model.c + 1, 1.5, 3, True
    model.row_upper += 0.1
    assert run(session, model).objective == pytest.approx(ipmsolve.solve(model).objective) and session._solver is solver
    model.A.data[0] += 0.5
    assert run(session, model).objective == pytest.approx(ipmsolve.solve(model).objective)


@pytest.mark.parametrize("options", [{}, {"precond": "hybrid"}])
def test_a_pickle_goes_on_from_the_basis(options):
    session = Session()
    run(session, sample(), **options)
    for each in session, pickle.loads(pickle.dumps(session)):
        assert run(each, sample(), **options).pivots == 0
        assert_warm(each.result)


@pytest.mark.parametrize(
    ("given", "ours"),
    [
        ({"solver": "ipm", "run_crossover": "off", "threads": 0}, {"method": "mehrotra", "crossover": False}),
        ({"solver": "choose", "presolve": "off", "mip_rel_gap": 0.1, "random_seed": 1}, {"no_presolve": True}),
        ({"sec": 1, "tmlim": 2, "seconds": 3}, {"time_limit": 1}),
        ({"primal_feasibility_tolerance": 1e-5, "ipm_optimality_tolerance": 1e-10}, {"tol": 1e-10}),
        ({"time_limit": None, "tmlim": 5, "maxiter": 3, "max_iter": 4}, {"time_limit": 5, "max_iter": 4}),
    ],
)
def test_the_options_of_other_solvers(given, ours):
    assert Settings.of(given).options == {"crossover": True} | ours


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "best"}, "one of 'choose'"),
        ({"maximize": True}, "sense"),
        ({"relax": "no"}, "True or False"),
        ({"precon": "lu"}, "did you mean 'precond'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(OptionError, match=message):
        run(Session(), sample(), **options)


def test_only_an_integer_that_could_take_a_fraction_is_refused():
    model, settings = Model([1, 1, 1, 1], None, None, None, [2, 0, 0.5, 0], [2, 1, 0.5, 1]), Settings.of({})
    settings.refuse_integers(model, [0], KeyError, "relax")
    with pytest.raises(KeyError, match="C1 and 1 more are integer; relax to solve"):
        settings.refuse_integers(model, [2, 1, 0], KeyError, "relax")
