import csv
import json
import re
import shutil
import subprocess
from math import inf
from pathlib import Path

import pytest

from tests.cli.models import FLOW, HOSTILE_NAMES
from tests.data import ROOT

RELEASED = ROOT / "tests/released/files"


def run(model, precond, inner, options=(), **fields):
    """A record of batch, as short as it can be."""
    place = {"file": f"{model}.mps", "path": f"/set/{model}.mps", "sha256": model, "version": "0.3.0"}
    counts = {"iterations": 5, "inner_iterations": inner, "seconds": {"solve": 0.5}, "work": {}}
    outcome = {"precond": precond, "status": "optimal", "verdict": "unchecked"}
    return {"event": "result", **place, **counts, **outcome, "options": {"precond": precond, **dict(options)}} | fields


def store(name, *records):
    Path(name).write_text("".join(json.dumps(record) + "\n" for record in records))
    return name


def cells(outcome):
    lines = (line.strip("|").split("|") for line in outcome.out.splitlines() if line.startswith("|"))
    return {label.strip(): [cell.strip() for cell in row] for label, *row in lines}


@pytest.fixture
def mixed(cli):
    return store(
        "mixed.jsonl",
        *(run("a", "ichol", 10), run("a", "lu", 40, missed_solves=1)),
        *(run("b", "ichol", 1000), run("b", "lu", 3, status="time_limit", verdict="gave_up")),
        *(run("c", "ichol", 2, verdict="disagrees"), run("c", "lu", 7)),
        *(run("d", "ichol", 0), run("d", "lu", 0)),
        run("e", "ichol", 6),
    )


def test_the_best_is_bold_failures_are_marked_and_totals_are_over_the_common_models(cli, mixed):
    shown = cli("report", mixed, "--by", "inner", "--format", "markdown")
    table = cells(shown)
    assert (shown.code, shown.err) == (0, "") and "the 2 models that every variant solved" in shown.out
    assert [table[name] for name in ("model", *"abcde", "Solved", "Total", "Geom. mean")] == [
        ["ichol", "lu"],
        ["**10**", r"40\*"],
        ["**1000**", "time limit"],
        ["wrong", "**7**"],
        ["**0**", "**0**"],
        ["**6**", ""],
        ["4/5", "3/4"],
        ["10", r"40\*"],
        ["3.16", "6.32"],
    ]


def test_csv_and_json_hold_plain_figures(cli, mixed):
    rows = list(csv.reader(cli("report", mixed, "--by", "inner", "--format", "csv").out.splitlines()))
    assert rows[1:3] == [["a", "10", "40"], ["b", "1000", "time_limit"]] and len(rows) == 6
    event = cli("report", mixed, "--json").events[1]
    assert event["values"] == {"ichol": 0.5, "lu": None} and event["failures"] == {"lu": "time_limit"}


def test_the_profile_is_by_the_same_measure(cli, mixed, monkeypatch):
    charts = pytest.importorskip("ipmsolve.cli.output.charts")
    drawn, real = [], charts.performance_profile
    monkeypatch.setattr(charts, "performance_profile", lambda *given: drawn.append(given) or real(*given))
    assert cli("report", mixed, "--by", "inner", "--plot", "p.svg").code == 0 and Path("p.svg").exists()
    assert drawn == [({"ichol": [10, 1000, inf, 1], "lu": [40, inf, 7, 1]}, "Krylov steps")]


def test_counts_of_work_are_those_of_the_iterations(cli):
    cli("batch", FLOW, "--precond", "chol,lu", "--results", "r.jsonl")
    work = [event["work"] for event in cli(FLOW, "--precond", "lu", "--json").events if "work" in event]
    (sums,), (levels,) = (cli("report", "r.jsonl", "--by", by, "--json").events for by in ("basis_solves", "nonzeros"))
    assert sums["values"] == {"chol": None, "lu": sum(step["basis_solves"] for step in work)}
    assert levels["values"]["lu"] == max(step["nonzeros"] for step in work)


def test_a_count_that_a_solver_does_not_keep_is_not_the_best(cli):
    runs = run("a", "ichol", 1), run("a", "lu", 1, work={"mine": 4}), run("b", "ichol", 1), run("b", "lu", 1)
    table = cells(cli("report", store("r.jsonl", *runs), "--by", "mine", "--format", "markdown"))
    assert [table[name] for name in ("a", "b", "Total")] == [["n/a", "**4**"], ["n/a", "**0**"], ["", "4"]]


@pytest.mark.parametrize(
    ("second", "headings"),
    [
        (run("a", "lu", 2, {"tol": 1e-4}), ["lu tol=1e-08", "lu tol=0.0001"]),
        (run("a", "lu", 2, {"paper": True, "method": "oliveira"}), ["lu paper=false", "lu paper=true"]),
        (run("a", "lu", 2, version="0.2.0", path="/elsewhere/a.mps"), ["lu version=0.3.0", "lu version=0.2.0"]),
        (run("a", "lu", 2), ["lu (one.jsonl)", "lu (two.jsonl)"]),
        (run("b", "lu", 2, {"recycle": 5}, sweep={"recycle": 5}), ["lu recycle=none", "lu recycle=5"]),
        (run("b", "lu", 2), ["lu"]),
    ],
)
def test_runs_that_differ_get_columns_of_their_own(cli, second, headings):
    shown = cli("report", store("one.jsonl", run("a", "lu", 1)), store("two.jsonl", second), "--format", "csv")
    assert shown.out.splitlines()[0].split(",")[1:] == headings and not shown.err


def test_two_models_of_one_name_keep_apart_and_a_hidden_difference_is_told(cli):
    other = run("a", "lu", 2, {"tol": 1e-4}, file="infeasible/a.mps", sha256="other")
    shown = cli("report", store("r.jsonl", run("a", "lu", 1), other), "--by", "inner", "--format", "csv")
    assert shown.out.splitlines()[1:] == ["a.mps,1", "infeasible/a.mps,2"] and "differ in --tol" in shown.err


def test_results_of_the_first_version(cli):
    table = cells(cli("report", RELEASED / "batch.jsonl", "--by", "iterations", "--format", "markdown"))
    assert table["model"] == ["auto", "hybrid"] and table["planning"] == ["**6**", "7"]
    assert cells(cli("report", RELEASED / "batch-schema-1.jsonl", "--format", "markdown"))["absent"] == ["error"] * 2
    refused = cli("report", RELEASED / "batch.jsonl", "--by", "products")
    assert refused.code == 2 and "since version 0.3.0" in refused.err


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["absent.jsonl"], 1, "absent.jsonl: No such file"),
        ([FLOW], 1, ":1: not a result of ipmsolve batch"),
        (["empty.jsonl"], 1, "holds no results"),
        (["mixed.jsonl", "--by", "iteration"], 2, "did you mean 'iterations'"),
    ],
)
def test_bad_input_is_named(cli, mixed, arguments, code, cause):
    store("empty.jsonl")
    refused = cli("report", *arguments)
    assert refused.code == code and cause in refused.err and not refused.out


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_a_long_wide_table_compiles_and_keeps_to_its_pages(cli, mixed):
    models = [*HOSTILE_NAMES, "{#&~}", *(f"model_{k}" for k in range(90))]
    runs = [run(model, f"my_own:Mine:drop=0.{k}", 1000 * k) for model in models for k in range(1, 8)]
    short, long = (cli("report", name, "--by", "inner", "--format", "latex").out for name in (mixed, store("r", *runs)))
    assert "longtable" not in short and long.count(r"\endhead") > 1 and long.count(r"\textbf{1000}") == len(models)
    preamble = r"\documentclass{article}\usepackage{longtable}\begin{document}"
    Path("paper.tex").write_text(f"{preamble}\n{short}\n{long}\\end{{document}}\n", encoding="utf-8")
    compiled = subprocess.run(["pdflatex", "-interaction=batchmode", "-no-shell-escape", "paper.tex"], check=False)
    log = Path("paper.log").read_text(errors="replace")
    assert compiled.returncode == 0 and not re.findall("Overfull.*", log), log[-2000:]
