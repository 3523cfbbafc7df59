"""A user's own solver, from Python and in each command."""

import json
import pickle
import shutil
import sys
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import ipmsolve
from ipmsolve import Effort, NewtonSolver, OptionError, Options, SolverFailure
from tests.cli.models import EXAMPLES, FLOW, FLOW_OPTIMUM, PLANNING, PLANNING_OPTIMUM

FAULTY = """
from ipmsolve.kkt.direct.chol import CholeskySolver

class Faulty(CholeskySolver):
    def solve(self, *arguments):
        open("no such table")

class Mute(CholeskySolver):
    def solve(self, *arguments):
        pass

class Orphan(CholeskySolver):
    def __init__(self, system, context):
        pass
"""
TUNED = """
from ipmsolve.kkt.direct.chol import CholeskySolver

class Tuned(CholeskySolver):
    def __init__(self, system, context, drop=0.1, fill=0, *, side="left", max_rank=5, tol=False):
        super().__init__(system, context)
        self.given_drop, self.given_fill = drop, fill

    def update(self, *arguments):
        super().update(*arguments)
        self.counts["shift"] = self.given_drop + self.given_fill

class Shown(Tuned):
    def operators(self):
        return lambda x: x * [4, 1], lambda r: self.given_drop * r, 2 + self.given_fill
"""


@pytest.fixture(autouse=True)
def modules(cli, monkeypatch):
    """The user's modules, in the current folder, and forgotten afterwards."""
    shutil.copy(EXAMPLES / "own_preconditioner.py", "mine.py")
    Path("faulty.py").write_text(FAULTY)
    Path("tuned.py").write_text(TUNED)
    Path("needy.py").write_text("import a_package_that_is_missing\n")
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    for name in ("mine", "faulty", "tuned"):
        sys.modules.pop(name, None)


def dense_solver(steps):
    class Dense(NewtonSolver):
        def update(self, d, e, progress):
            a = self.system.a.to_scipy().toarray()
            self.d, self.e = d, e
            self.matrix = np.block([[-np.diag(d + 1e-12), a.T], [a, np.diag(e + 1e-12)]])
            self.factorizations += 1
            self.counts["size"], self.note = np.int64(len(self.matrix)), "mine" if progress.iteration == 1 else None

        def solve(self, r1, r2, tolerance, out):
            out.dx[:], out.dy[:] = np.split(np.linalg.solve(self.matrix, np.r_[r1, r2]), [r1.size])
            out.measure(self.system.a, self.d, self.e, r1, r2)
            r1[:] = r2[:] = np.nan  # these are the solver's own copies
            return Effort(np.int64(steps()), np.True_)

    return Dense


def test_a_class_made_in_a_function_solves_and_reports():
    result = ipmsolve.solve(ipmsolve.read_mps(PLANNING), precond=dense_solver(lambda: 3))
    assert result.objective == pytest.approx(PLANNING_OPTIMUM) and result.factorizations == result.iterations + 1
    step = result.history[1]
    assert result.precond == step.precond == f"{__name__}:Dense" and step.inner == [3, 3] and step.work["size"] > 0
    assert [step.note for step in result.history[:3]] == [None, "mine", None]
    assert type(pickle.loads(pickle.dumps(result)).precond) is str


def test_classes_of_one_name_stay_apart_and_options_stay_plain_data():
    from ipmsolve.driver.entry import solve_with

    one, two = (Options(precond=dense_solver(lambda steps=steps: steps)) for steps in (1, 2))
    model = ipmsolve.read_mps(PLANNING)
    assert [solve_with(model, replace(given, tol=1e-4)).history[1].inner[0] for given in (one, two)] == [1, 2]
    assert json.loads(json.dumps(asdict(one))) == vars(pickle.loads(pickle.dumps(one)))


def test_an_exception_reaches_the_caller_and_a_failure_is_a_status():
    def give_up():
        raise SolverFailure("too hard for me")

    model = ipmsolve.read_mps(PLANNING)
    with pytest.raises(ZeroDivisionError):
        ipmsolve.solve(model, precond=dense_solver(lambda: 1 // 0))
    result = ipmsolve.solve(model, precond=dense_solver(give_up))
    assert result.status == "stalled" and "too hard for me" in result.message


@pytest.mark.parametrize("command", ["solve", "compare", "batch"])
def test_the_example_runs_from_the_current_folder(cli, command):
    done = cli(command, FLOW, "--precond", "mine:BasisBlocks", "--json")
    result = done.events[-1]
    assert done.code == 0 and result["precond"] == "mine:BasisBlocks" and result["inner_iterations"] > 0
    assert result["objective"] == pytest.approx(FLOW_OPTIMUM) and result["factorizations"] == 0


@pytest.mark.parametrize(("command", "code"), [("solve", 1), ("compare", 1), ("batch", 7)])
def test_an_exception_shows_the_users_traceback(cli, command, code):
    failed = cli(command, FLOW, "--precond", "faulty:Faulty", "--json")
    assert failed.code == code and "FileNotFoundError" in failed.events[-1]["message"]
    for text in (failed.err, failed.events[-1]["traceback"]):
        assert 'faulty.py", line 6, in solve\n    open("no such table")' in text and "own.py" not in text


@pytest.mark.parametrize(
    ("name", "cause"),
    [("faulty:Mute", "must return an Effort"), ("faulty:Orphan", "super().__init__"), ("needy:X", 'needy.py", line 1')],
)
def test_a_slip_is_named(cli, name, cause):
    failed = cli(PLANNING, "--precond", name)
    assert failed.code == 1 and cause in failed.err


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("absent.part:X", "no module 'absent.part'"),
        ("mine:Absent", "has no class 'Absent'"),
        ("mine:np", "not a subclass"),
        ("mine.py:BasisBlocks", "not MODULE:CLASS"),
        ("mine:", "not MODULE:CLASS"),
        (dict, "not a subclass"),
        (NewtonSolver, "must define 'solve' and 'update'"),
        (3, "must be a name"),
    ],
)
def test_what_is_no_solver_is_refused(cli, given, cause):
    with pytest.raises(OptionError, match=cause):
        Options(precond=given)
    if isinstance(given, str):
        refused = cli(PLANNING, "--precond", given)
        assert refused.code == 2 and cause in refused.err and "Traceback" not in refused.err and not refused.out


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        ("drop=1:fill=2", {"drop": 1.0, "fill": 2}),
        ("side=10:fill=0.5", {"side": "10", "fill": 0.5}),
        ("max-rank=none:tol=TRUE", {"max_rank": None, "tol": True}),
    ],
)
def test_parameters_take_the_kind_of_their_defaults_and_are_part_of_the_name(settings, values):
    name = Options(precond=f"tuned:Tuned:{settings}").precond
    assert repr(name.parameters) == repr(values) and Options(precond=str(name)).precond.parameters == values
    assert Options(precond=partial(name.solver, **dict(reversed(values.items())))).precond == name


def test_a_sweep_varies_the_parameters_of_the_classes_that_have_them(cli):
    line = ["batch", PLANNING, "--precond", "chol,tuned:Tuned:fill=3", "--json", "--csv", "out.csv"]
    first = cli(*line, "--sweep", "drop=0.5,.50,2").events
    names = ["chol", "tuned:Tuned:drop=0.5:fill=3", "tuned:Tuned:drop=2.0:fill=3"]
    assert [record["precond"] for record in first] == names
    assert [record["work"].get("shift") for record in first[1:]] == [3.5, 5]
    assert [line.rpartition(",")[2] for line in Path("out.csv").read_text().splitlines()] == ["drop", "", "0.5", "2.0"]
    *kept, new = cli(*line, "--sweep", "own.drop=0.5,2,4", "--resume").events
    assert kept == first and new["parameters"] == {"drop": 4, "fill": 3}


def test_an_option_goes_before_a_parameter_of_its_name(cli):
    done = cli(
        "batch", PLANNING, "--precond", "tuned:Tuned", "--sweep", "tol=1e-6", "--sweep", "own.tol=true", "--json"
    )
    assert done.events[0]["variant"] == "tuned:Tuned:tol=True tol=1e-06" and "own.tol" in done.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tuned:Tuned:dorp=1", "no parameter 'dorp'; it takes drop, fill"),
        ("mine:BasisBlocks:drop=1", "make it a keyword of __init__"),
        ("tuned:Tuned:drop", "NAME=VALUE"),
        ("tuned:Tuned:drop=much", "must be a number"),
        ("tuned:Tuned:tol=3", "must be true or false"),
        ("tuned:Tuned:drop=1 --sweep drop=1,2", "given twice"),
        ("tuned:Tuned --sweep drops=1", "nor a parameter of Tuned; did you mean 'drop'"),
    ],
)
def test_a_bad_parameter_is_refused(cli, arguments, cause):
    refused = cli("batch", PLANNING, "--precond", *arguments.split())
    assert refused.code == 2 and cause in refused.err


def test_spectrum_shows_what_the_solver_gives_its_krylov_method(cli):
    arguments = FLOW, "--json", "--no-presolve"
    _, *spectra, _ = cli("spectrum", *arguments, "--of", "mine:BasisBlocks").events
    _, *steps, _ = cli(*arguments, "--precond", "mine:BasisBlocks").events
    assert [event["steps"] for event in spectra] == [event["inner"][0] for event in steps]
    values = np.array(spectra[1]["eigenvalues"]["preconditioned"])
    assert ((values < -1e-9).sum(), values.size) == (60, 88)  # K has the inertia of -D and its Schur complement


def test_spectrum_asks_a_solver_that_does_not_use_the_toolkit(cli):
    shown = cli("spectrum", PLANNING, "--of", "tuned:Shown:drop=3", "--json").events[1]
    assert shown["eigenvalues"] == {"matrix": [1, 4], "preconditioned": pytest.approx([3, 12])}
    assert "operators()" in cli("spectrum", PLANNING, "--of", "tuned:Tuned").err
    refused = cli("spectrum", PLANNING, "--of", "tuned:Shown:fill=9999")
    assert refused.code == 1 and "has order 10001" in refused.err and "Traceback" not in refused.err
