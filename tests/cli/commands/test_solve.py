import json
import sys
from math import inf, nan
from pathlib import Path

import pytest

from ipmsolve import Iteration
from ipmsolve.cli import reports
from ipmsolve.cli.output import events
from tests.cli.models import FLOW, HOSTILE_NAMES, INFEASIBLE, PLANNING, PLANNING_OPTIMUM, UNBOUNDED, write_model
from tests.data import needs_posix


@pytest.mark.parametrize(
    ("arguments", "status", "code"),
    [
        ([PLANNING], "optimal", 0),
        ([INFEASIBLE], "infeasible", 3),
        ([UNBOUNDED], "unbounded", 4),
        ([FLOW, "--max-iter", 1], "iteration_limit", 5),
        ([FLOW, "--time-limit", 0], "time_limit", 5),
    ],
)
def test_status_and_exit_code_in_each_kind_of_output(cli, arguments, status, code):
    text, quiet, stream = cli(*arguments), cli(*arguments, "-q"), cli(*arguments, "--json")
    assert text.code == quiet.code == stream.code == code
    assert f"Status      {status}" in text.out and text.out.isascii()
    assert quiet.out.split()[0] == status and quiet.out.count("\n") == 1
    result = stream.events[-1]
    assert (result["objective"] is None) == (status in ("infeasible", "unbounded")) or status == "time_limit"
    assert result["status"] == status and (result["message"] or "") in " ".join(text.out.split())


def test_json_events(cli):
    start, *steps, result = cli("solve", PLANNING, "--json", "--precond", "m2").events
    assert (start["event"], start["schema"], start["rows"], start["columns"]) == ("start", 1, 12, 17)
    assert start["options"]["precond"] == result["precond"] == "gill-m2"
    assert [step["iteration"] for step in steps] == list(range(result["iterations"] + 1))
    assert sum(sum(step["inner"]) for step in steps) == result["inner_iterations"]
    assert result["objective"] == pytest.approx(PLANNING_OPTIMUM) and {"read", "solve"} <= result["seconds"].keys()
    assert [event["event"] for event in cli(PLANNING, "--json", "-q").events] == ["result"]


def test_json_has_null_for_what_is_not_finite():
    assert json.loads(events.encode({"a": [nan, {"b": -inf}, 0.1]})) == {"a": [None, {"b": None}, 0.1]}


@pytest.mark.parametrize("value", [0.0, 1e-300, 9.9999999e99, 1e300, inf, nan])
def test_an_iteration_keeps_its_columns_whatever_its_figures(value):
    step = Iteration(9999, "lu", [10**6, 10**6], -value, value, value, value, value, value, 1.0, 1.0, 99999.0)
    assert len(reports.iteration_line(step)) == len(reports.HEADING) < 80


@pytest.mark.parametrize(("inner", "shown"), [([7, 5], "12*"), ([40_000, 0], "40k*")])
def test_a_solve_that_missed_its_tolerance_is_marked(inner, shown):
    line = reports.iteration_line(Iteration(1, "lu", inner, *[1.0] * 9, converged=[True, False]))
    assert line.split()[-2] == shown and len(line) == len(reports.HEADING)


def test_the_table_tells_factorisations_from_corrections(cli):
    steps = cli(FLOW, "--precond", "lowrank", "--json").events[1:-1]
    cells = [
        line.split()[-2] for line in cli(FLOW, "--precond", "lowrank").out.splitlines() if line[:4].strip().isdigit()
    ]
    direct = [step["precond"] == "chol" and not any(step["inner"]) for step in steps]
    assert [cell == "chol" for cell in cells] == direct and len(set(direct)) == 2


def test_notes_are_shown_in_the_table(cli):
    notes = [event["note"] for event in cli(INFEASIBLE, "--json", "--no-presolve").events if event.get("note")]
    table = " ".join(cli(INFEASIBLE, "--no-presolve").out.split())
    assert notes and all(note in table for note in notes)


def test_warnings_go_to_standard_error_and_into_json(cli, tmp_path):
    shown = cli(write_model(tmp_path / "m.mps", bounds=" UI b x 9\n"), "--json")
    (warning,) = (event["message"] for event in shown.events if event["event"] == "warning")
    assert shown.err == f"warning: {warning}\n"


def test_a_broken_file_gets_one_message_and_leaves_outputs_alone(cli):
    Path("bad.mps").write_text("ROWS\n N cost\nCOLUMNS\n x nowhere 1\nENDATA\n")
    Path("old.json").write_text("precious")
    refused = cli("bad.mps", "--json", "--solution", "old.json")
    (event,) = refused.events
    assert (refused.code, event["event"], event["file"], event["line"]) == (1, "error", "bad.mps", 4)
    assert refused.err == f"bad.mps:4: {event['message']}\n" and Path("old.json").read_text() == "precious"


@pytest.mark.parametrize(("flag", "path"), [("--solution", "no/out.json"), ("--plot", "no/out.png")])
def test_an_unwritable_output_is_found_before_solving(cli, flag, path):
    if flag == "--plot":
        pytest.importorskip("matplotlib")
    refused = cli(PLANNING, flag, path)
    assert (refused.code, refused.out) == (1, "") and refused.err.startswith(f"{Path(path)}: cannot be written")


@needs_posix
def test_an_output_may_not_replace_the_input(cli, tmp_path):
    model = write_model(tmp_path / "m.mps")
    Path("link.json").symlink_to(model)
    assert cli(model, "--solution", "link.json").code == 2 and model.read_text().startswith("NAME")


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [("matplotlib", ["--plot", "p.png"], "pip install matplotlib"), ("sksparse", ["--factor", "cholmod"], "scikit-")],
)
def test_a_missing_extra_is_found_before_reading(cli, monkeypatch, module, arguments, extra):
    for name in [module, *(name for name in sys.modules if name.startswith(f"{module}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    refused = cli("absent.mps", *arguments)
    assert refused.code == 2 and extra in refused.err


def test_the_result_is_shown_even_if_its_file_fails(cli, monkeypatch):
    def disk_full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("ipmsolve.formats.solution.write_solution", disk_full)
    failed = cli(PLANNING, "-q", "--solution", "out.json")
    assert failed.code == 1 and failed.out.startswith("optimal") and "No space left" in failed.err


def test_the_time_limit_covers_reading(cli, monkeypatch):
    monkeypatch.setattr("ipmsolve.cli.runs.perf_counter", iter([0.0, 100.0]).__next__)
    assert cli(FLOW, "--time-limit", 99, "--json").events[-1]["status"] == "time_limit"


def test_ctrl_c_while_solving_reports_and_writes_the_best_point(cli, ctrl_c, monkeypatch):
    monkeypatch.setattr(reports.JsonReport, "iteration", lambda self, step: step.iteration == 2 and ctrl_c())
    stopped = cli(FLOW, "--json", "--solution", "out.json")
    result, saved = stopped.events[-1], json.loads(Path("out.json").read_text())
    assert (stopped.code, result["status"], saved["status"]) == (130, "interrupted", "interrupted")
    assert saved["objective"] == result["objective"] > 0


def test_ctrl_c_while_reading_keeps_an_older_solution(cli, ctrl_c, monkeypatch):
    monkeypatch.setattr("ipmsolve.formats.reading.read_without_scipy", ctrl_c)
    Path("old.json").write_text("precious")
    stopped = cli(FLOW, "--json", "--solution", "old.json")
    (result,) = stopped.events
    assert (stopped.code, result["status"], result["objective"]) == (130, "interrupted", None)
    assert Path("old.json").read_text() == "precious" and "old.json was not written" in stopped.err


@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_names_stay_text(cli, tmp_path, name):
    model = write_model(tmp_path / "m.mps", name, name, bounds=f" LO b {name} 2\n UP b {name} 1\n")
    shown = cli(model)
    assert shown.code == 3 and shown.out.count(name.replace("\x1b", r"\x1b")) == 2
    assert cli(model, "--json").events[0]["name"] == name


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_one_output_that_fails_does_not_stop_the_others(cli):
    run = cli(PLANNING, "--solution", "/dev/full", "--write-basis", "b.bas", "--basis-format", "highs")
    assert run.code == 1 and "/dev/full: cannot be written" in run.err and "optimal" in run.out
    assert Path("b.bas").read_text().startswith("HiGHS_basis_file")
