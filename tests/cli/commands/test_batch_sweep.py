import csv
import json
import shutil
from pathlib import Path

import pytest

from tests.cli.models import FLOW, PLANNING

RESULTS = Path("ipmsolve-batch.jsonl")


@pytest.fixture
def batch(cli):
    shutil.copy(FLOW, "flow.mps")
    return lambda line: cli("batch", "flow.mps", *line.split())


def stored():
    return [json.loads(line) for line in RESULTS.read_text().splitlines()]


def test_sweeps_multiply_and_each_variant_has_its_row(batch):
    done = batch("--precond ichol,lu --sweep ichol-fill=0,10,10 --sweep=--no_presolve=no,true --csv out.csv")
    variants = [(p, fill, bare) for p in ("ichol", "lu") for fill in (0, 10) for bare in (False, True)]
    labels = [f"{p} ichol-fill={fill} no-presolve={str(bare).lower()}" for p, fill, bare in variants]
    records = stored()
    assert done.code == 0 and [record["variant"] for record in records] == labels
    assert [(r["precond"], r["options"]["ichol_fill"], r["sweep"]["no_presolve"]) for r in records] == variants
    assert records[2]["inner_iterations"] < records[0]["inner_iterations"] and records[1]["presolved"] is None
    for label, record in zip(labels, records, strict=True):
        (summary,) = (line.split() for line in done.out.splitlines() if line.startswith(label))
        assert summary[3] == "1/1" and summary[8] == str(record["inner_iterations"])
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["variant"] for row in rows] == labels and [row["ichol_fill"] for row in rows[1:3]] == ["0", "10"]


def test_the_profile_has_a_line_for_each_variant(cli, monkeypatch):
    charts = pytest.importorskip("ipmsolve.cli.output.charts")
    drawn, real = [], charts.performance_profile
    monkeypatch.setattr(charts, "performance_profile", lambda times: drawn.append(times) or real(times))
    assert cli("batch", FLOW, PLANNING, "--sweep", "correctors=none,0", "--plot", "p.svg").code == 0
    assert {name: len(times) for name, times in drawn[0].items()} == {"auto correctors=none": 2, "auto correctors=0": 2}


def test_resuming_makes_only_the_values_that_are_missing(batch):
    batch("--precond lowrank")
    first = stored()[0]["seconds"]
    assert "which has 1 of them" in batch("--precond lowrank --resume --sweep lowrank-q=10,20").out
    assert "which has 2 of them" in batch("--precond lowrank --resume --sweep lowrank-q=40,20,10").out
    assert "which has 1 of them" in batch("--precond lowrank --resume --lowrank-q 10").out
    (plain,) = batch("--precond lowrank --resume --json").events
    assert plain["seconds"] == first and plain["variant"] == "lowrank"
    assert [record["options"]["lowrank_q"] for record in stored()] == [20, 10, 40]
    before = RESULTS.read_text()
    refused = batch("--precond lowrank --resume --sweep lowrank-q=10,20 --tol 1e-4")
    assert refused.code == 2 and "--tol" in refused.err and RESULTS.read_text() == before


def test_paper_is_that_of_each_preconditioner_and_a_swept_default_overrides_it(batch):
    line = "--precond lu,lowrank --paper --sweep safeguards=on,off --json"
    made = batch(line).events
    settings = [(record["options"]["method"], record["options"]["safeguards"]) for record in made]
    assert settings == [(method, value) for method in ("oliveira", "newton") for value in ("on", "off")]
    assert batch(f"{line} --resume").events == made
    assert batch("--precond lu --paper --resume --json").events[0]["seconds"] == made[1]["seconds"]


def test_paper_itself_can_be_swept_and_resumed(batch):
    made = batch("--precond lu --sweep paper=false,true --json").events
    assert [record["options"]["method"] for record in made] == ["mehrotra", "oliveira"]
    assert batch("--precond lu --sweep paper=false,true --json --resume").events == made


def test_naming_the_default_method_is_another_run(batch):
    (chosen,) = batch("--json").events
    refused = batch("--resume --method mehrotra")
    assert refused.code == 2 and "with no --method, not --method mehrotra" in refused.err
    again, named = batch("--resume --sweep method=none,mehrotra --json").events
    assert again["seconds"] == chosen["seconds"] and chosen["options"]["method"] == "mehrotra"
    found = [(record["variant"], record["chooses_method"]) for record in (again, named)]
    assert found == [("auto method=none", True), ("auto method=mehrotra", False)]
    assert batch("--resume --method mehrotra --json").events[0]["seconds"] == named["seconds"]


@pytest.mark.parametrize("line", ["", "--method mehrotra", "--sweep method=mehrotra,newton"])
def test_results_that_do_not_say_whether_a_method_was_named_resume(batch, line):
    old = [{k: v for k, v in record.items() if k != "chooses_method"} for record in batch(f"{line} --json").events]
    RESULTS.write_text("".join(json.dumps(record) + "\n" for record in old))
    resumed = batch(f"{line} --resume --json")
    assert resumed.events == old and not resumed.err


def test_solves_that_missed_their_tolerance_are_marked(batch):
    shown = batch("--precond ichol --sweep max-inner=1,none").out
    capped, free = stored()
    assert capped["missed_solves"] > 0 == free["missed_solves"]
    assert f" {capped['inner_iterations']}* " in shown and f" {free['inner_iterations']}* " not in shown


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--sweep lowrank-q", "OPTION=A,B"),
        ("--sweep lowrank-q=", "OPTION=A,B"),
        ("--sweep lowrankq=1", "did you mean 'lowrank-q'"),
        ("--sweep lowrank-q=1,x", "'x' is not a valid integer"),
        ("--sweep lowrank-q=1,none", "'none' is not a valid integer"),
        ("--sweep lowrank-q=1,-1", "--lowrank-q must be a whole number"),
        ("--sweep basis=maxvol,other", "one of maxvol, paper"),
        ("--sweep precond=lu,chol", "--precond A,B"),
        ("--sweep tol=1e-4 --sweep tol=1e-6", "swept twice"),
        ("--sweep tol=1e-4 --tol 1e-6", "both given and swept"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(batch, line, cause):
    refused = batch(line)
    assert refused.code == 2 and cause in refused.err and not RESULTS.exists()
