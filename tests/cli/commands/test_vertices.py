"""What `solve` and `check` show of a vertex, and the table for people."""

import json
import threading
from pathlib import Path

import pytest

from ipmsolve.cli.output import progress
from ipmsolve.driver import pipeline
from tests.cli.models import EXAMPLES, FLOW, INFEASIBLE, PLANNING, write_model

BAKERY = EXAMPLES / "bakery.lp"


def test_a_basis_goes_out_and_comes_back(cli):
    *events, cold = cli(FLOW, "--write-basis", "b.bas", "--json").events
    assert cold["vertex"] and events[-1]["event"] == "crossover" and events[0]["options"]["crossover"]
    warm = cli(FLOW, "--read-basis", "b.bas", "--write-basis", "b.bas", "--json").events[-1]
    assert (warm["vertex"], warm["pivots"], warm["iterations"], warm["objective"]) == (True, 0, 0, cold["objective"])
    foreign = cli(PLANNING, "--read-basis", "b.bas")
    assert foreign.code == 1 and "b.bas:2: the basis belongs to another model" in foreign.err


def test_no_vertex_leaves_an_older_basis(cli):
    Path("b.bas").write_text("older")
    run = cli(INFEASIBLE, "--write-basis", "b.bas")
    assert run.code == 3 and "b.bas was not written" in run.err and Path("b.bas").read_text() == "older"


@pytest.mark.parametrize(
    ("side", "words", "failure"),
    [
        ("columns", ["basic", "basic", "lower"], None),
        ("columns", ["basic", "basic", "basic"], "basis size"),
        ("columns", ["basic", "lower", "basic"], "nonbasic columns"),
        ("rows", ["upper", "basic", "upper"], "nonbasic rows"),
    ],
)
def test_check_verifies_the_basis(cli, side, words, failure):
    cli(BAKERY, "--crossover", "--solution", "s.json")
    solution = json.loads(Path("s.json").read_text())
    solution["basis"][side] = words
    for part in ("columns", "rows", "basis"):
        for values in solution[part].values():
            values.reverse()
    Path("s.json").write_text(json.dumps(solution))
    run = cli("check", BAKERY, "s.json", "-q")
    assert run.code == (7 if failure else 0) and (failure or "an optimal vertex") in " ".join(run.out.split())


def test_a_file_of_the_first_version_is_held_to_its_own_conditions(cli):
    Path("m.lp").write_text("min\nst\n x >= 1e6\nend\n")
    cli("m.lp", "--crossover", "--solution", "s.json")
    solution = json.loads(Path("s.json").read_text()) | {"basis": None}
    solution["columns"]["value"] = solution["rows"]["activity"] = [1e6 - 1e-4]
    for version, code in ({"version": "0.2.0"}, 7), ({"version": None}, 0):
        Path("s.json").write_text(json.dumps(solution | version))
        run = cli("check", "m.lp", "s.json")
        assert run.code == code and ("version 0.1.0" in run.err) == (code == 0)


def test_the_table_for_people(cli):
    shown = cli(BAKERY, "--ranging", "--solution", "-").out
    assert "Vertex      reached" in shown and not Path("-").exists()
    assert ["rolls", "lower", "0", "0", "inf", "18", "-4.5", "-inf", "22.5"] in map(str.split, shown.splitlines())
    cli(BAKERY, "--ranging", "--solution", "s.txt")
    head, tables = Path("s.txt").read_text().split("\n\n", 1)
    assert "Objective   1230 (maximise)" in head and shown.endswith(tables)
    assert "Ray" in cli(INFEASIBLE, "--solution", "-").out and cli(BAKERY, "--solution", "-", "--json").code == 2


def test_names_stay_text_and_relaxed_integers_are_recorded(cli):
    model = write_model(Path("m.mps"), column="\x1b[2Jx" + "x" * 40, bounds=" BV b y\n")
    for suffix, record in ("txt", "Relaxed     1 "), ("csv", "relaxed,integer columns,1,"), ("json", '"relaxed": 1,'):
        cli(model, "--solution", f"s.{suffix}")
        assert record in Path(f"s.{suffix}").read_text() and "\x1b" not in Path(f"s.{suffix}").read_text()


def test_a_long_presolve_shows_signs_of_life(cli, monkeypatch):
    spoken, presolve = threading.Event(), pipeline.presolve
    monkeypatch.setattr(progress, "FIRST_WAIT", 0.01)
    monkeypatch.setattr(progress, "print", lambda line, flush: (print(line), spoken.set()), raising=False)
    monkeypatch.setattr(pipeline, "presolve", lambda *args, **more: spoken.wait(60) and presolve(*args, **more))
    assert "\n  -- presolving (" in cli(PLANNING).out


def test_a_run_without_a_point_reports_no_figures(cli, ctrl_c, monkeypatch):
    monkeypatch.setattr(pipeline, "presolve", ctrl_c)
    run = cli(PLANNING, "--solution", "s.json")
    assert run.code == 130 and "Objective" not in run.out and "gap" not in run.out and not Path("s.json").exists()


def test_quiet_gives_the_cause_of_a_stall(cli, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr(pipeline, "presolve", exhaust)
    run = cli(PLANNING, "-q")
    assert (run.code, run.out) == (6, "stalled\n") and "out of memory" in run.err
