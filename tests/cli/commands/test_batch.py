import csv
import gzip
import json
import multiprocessing
import os
import shutil
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from ipmsolve import Options
from ipmsolve.cli.commands.batch import pool, report, store
from ipmsolve.cli.commands.batch.plan import Job
from ipmsolve.cli.commands.batch.variants import Variant
from ipmsolve.runtime.cores import thread_count
from tests.cli.models import FLOW, INFEASIBLE, PLANNING, write_model
from tests.data import data_path

RESULTS = Path("ipmsolve-batch.jsonl")
ALL_RUNS = sorted(
    (model, precond) for model in ("infeasible", "multicommodity", "planning") for precond in ("chol", "lu")
)
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="the runs must inherit a patch")


@pytest.fixture
def batch(cli):
    Path("set").mkdir()
    for model in (PLANNING, FLOW, INFEASIBLE):
        shutil.copy(model, "set")
    return lambda *arguments: cli("batch", "set", "--precond", "chol,lu", *arguments)


def stored():
    return [json.loads(line) for line in RESULTS.read_text().splitlines()]


def table(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def runs_in(records):
    return sorted((record["model"], record["precond"]) for record in records)


def verdicts(outcome):
    return {event["model"]: event["verdict"] for event in outcome.events}


def sabotage(monkeypatch, action):
    """Makes the run of lu on planning call `action` in its process."""
    real = pool.perform
    monkeypatch.setattr(
        pool, "perform", lambda job: action() if (job.name, job.options.precond) == ALL_RUNS[-1] else real(job)
    )


def test_every_run_is_stored_printed_and_summed(batch):
    done = batch("--jobs", 2, "--csv", "out.csv")
    records = stored()
    assert done.code == 0 and runs_in(records) == ALL_RUNS and {record["schema"] for record in records} == {1}
    assert {record["options"]["threads"] for record in records} == {max(thread_count(None) // 2, 1)}
    (summary,) = (line.split() for line in done.out.splitlines() if line.startswith("lu "))
    totals = (sum(r[field] for r in records if r["precond"] == "lu") for field in ("iterations", "inner_iterations"))
    assert summary[1:7] == ["3/3", "0", "0", "0", *map(str, totals)]
    assert runs_in(table("out.csv")) == ALL_RUNS
    assert max(map(len, done.out.splitlines())) < 80


def test_totals_are_over_the_models_that_every_variant_solved(batch):
    batch()
    records = stored()
    for record in records:
        if (record["model"], record["precond"]) == ("multicommodity", "chol"):
            record["status"] = "stalled"
    RESULTS.write_text("".join(json.dumps(record) + "\n" for record in records))
    shown = batch("--resume", "--quiet").out
    (summary,) = (line.split() for line in shown.splitlines() if line.startswith("lu "))
    common = [record for record in records if record["precond"] == "lu" and record["model"] != "multicommodity"]
    assert summary[1] == "3/3" and "over the 2 models that every variant solved" in shown
    assert summary[5:7] == [str(sum(r[field] for r in common)) for field in ("iterations", "inner_iterations")]


def test_exact_runs_read_the_numbers_as_written(monkeypatch):
    asked = []
    monkeypatch.setattr(pool.Run, "read", lambda run, limit, exact: asked.append(exact))
    for exact in (False, True):
        pool.perform(Job(str(PLANNING), "planning", None, None, Variant(Options(exact=exact))))
    assert asked == [False, True]


def test_shifted_geometric_mean():
    assert report.shifted_geometric_mean([0.0, 0.3]) == pytest.approx(0.1)


def test_references_beside_the_models_or_named(batch):
    Path("set/expected.tsv").write_text(
        "file\tstatus\tobjective\nplanning.mps.gz\toptimal\t17935\ninfeasible\tinfeasible\n"
    )
    right = batch("--json")
    assert right.code == 0
    assert verdicts(right) == {"planning": "agrees", "infeasible": "agrees", "multicommodity": "unchecked"}
    Path("other.tsv").write_text("file\tobjective\nplanning.mps\t17936\ninfeasible.mps\t1\n")
    wrong = batch("--resume", "--reference", "other.tsv")
    summary = " ".join(wrong.out.split())
    assert wrong.code == 7 and "expected 17936" in summary and "(infeasible, expected optimal)" in summary


@pytest.mark.parametrize(("table", "place"), [("a,b\n", ":1:"), ("file\tobjective\nx\t1,5\n", ":2:")])
def test_a_bad_reference_table_is_refused_before_any_run(batch, table, place):
    Path("set/expected.tsv").write_text(table)
    refused = batch()
    assert refused.code == 1 and refused.err.startswith(f"set{os.sep}expected.tsv{place}") and not RESULTS.exists()


def test_giving_up_fails_the_batch(batch):
    gave_up = batch("--json", "--max-iter", 1)
    assert gave_up.code == 7 and verdicts(gave_up)["multicommodity"] == "gave_up"


def test_a_broken_file_costs_its_rows_and_is_tried_again(batch):
    Path("set/broken.mps").write_text("ROWS\n Q what\n")
    failed = batch("--csv", "out.csv")
    assert failed.code == 7 and f"set{os.sep}broken.mps:2:" in failed.err and "3/4" in failed.out
    assert f"set{os.sep}broken.mps:2:" in Path("out.csv").read_text()
    write_model(Path("set/broken.mps"))
    assert batch("--resume").code == 0 and len(stored()) == 8


@needs_fork
@pytest.mark.parametrize(
    ("action", "cause"),
    [(lambda: os.kill(os.getpid(), signal.SIGKILL), "signal 9"), (lambda: os._exit(3), "exit code 3")],
)
def test_a_crash_costs_one_row(batch, monkeypatch, action, cause):
    sabotage(monkeypatch, action)
    crashed = batch("--json")
    (error,) = (event for event in crashed.events if event["event"] == "error")
    assert crashed.code == 7 and cause in error["message"] and runs_in(crashed.events) == ALL_RUNS


@needs_fork
def test_a_run_that_ignores_its_time_limit_is_killed(cli, monkeypatch):
    sabotage(monkeypatch, signal.pause)
    monkeypatch.setattr(pool, "GRACE_SECONDS", 0)
    (error,) = cli("batch", PLANNING, "--precond", "lu", "--time-limit", 0, "--json").events
    assert "did not stop" in error["message"]


@needs_fork
def test_ctrl_c_keeps_the_finished_runs(batch, ctrl_c, monkeypatch):
    sabotage(monkeypatch, lambda: (os.kill(os.getppid(), signal.SIGINT), signal.pause()))
    stopped = batch("--csv", "out.csv")
    assert stopped.code == 130 and "--resume" in stopped.err and runs_in(stored()) == ALL_RUNS[:-1]
    assert runs_in(table("out.csv")) == ALL_RUNS[:-1] and "out.csv holds only the 5 runs so far" in stopped.err


@needs_fork
def test_ctrl_c_before_any_run_has_ended_keeps_an_older_table(cli, monkeypatch):
    sabotage(monkeypatch, lambda: (os.kill(os.getppid(), signal.SIGINT), signal.pause()))
    Path("out.csv").write_text("older")
    stopped = cli("batch", PLANNING, "--precond", "lu", "--csv", "out.csv")
    assert stopped.code == 130 and "out.csv was not written" in stopped.err and Path("out.csv").read_text() == "older"


@pytest.mark.parametrize("tail", [0, 4, 200, -1])
def test_resuming_after_a_torn_line_has_every_run_once(batch, tail):
    batch()
    lines = RESULTS.read_text().splitlines(keepends=True)
    RESULTS.write_text("".join(lines[:3]) + lines[3][:tail])
    resumed = batch("--resume", "--json")
    assert resumed.code == 0 and runs_in(resumed.events) == runs_in(stored()) == ALL_RUNS
    assert RESULTS.read_text().startswith("".join(lines[:3]))


@needs_fork
def test_a_killed_batch_leaves_no_process_and_resumes(batch, spawn):
    stall = "lambda job: (print('stalled', flush=True), signal.pause()) if job.name == 'planning' else real(job)"
    prelude = f"from ipmsolve.cli.commands.batch import pool\nreal = pool.perform\npool.perform = {stall}"
    process = spawn("batch", "set", "--precond", "chol,lu", "-q", prelude=prelude)
    assert process.stdout.readline() == "stalled\n"
    rival = batch("--resume")
    assert rival.code == 1 and "another batch" in rival.err
    process.kill()
    process.communicate(timeout=60)  # the pipes end only when the stalled run has gone too
    assert len(stored()) == 4 and batch("--resume").code == 0 and runs_in(stored()) == ALL_RUNS


def test_resuming_does_not_mix_options_or_models(batch):
    batch()
    before = RESULTS.read_text()
    refused = batch("--resume", "--tol", "1e-4")
    assert refused.code == 2 and "--tol 1e-08, not --tol 0.0001" in refused.err and RESULTS.read_text() == before
    write_model(Path("set/planning.mps"))
    assert "planning.mps has changed" in batch("--resume").err
    assert runs_in(stored()) == ALL_RUNS and stored()[-1]["objective"] == pytest.approx(8)


def test_earlier_results_are_never_lost(batch):
    batch()
    before = RESULTS.read_text()
    assert batch("--resume", "--precond", "ichol").code == 0 and len(stored()) == 9
    batch("--precond", "chol")
    assert len(stored()) == 3 and Path(f"{RESULTS}.bak").read_text().startswith(before)


@pytest.mark.parametrize("content", ["my notes\n", '{"event": "start"}\n', '{"event": "result", "schema": 2}\n'])
def test_a_file_that_holds_something_else_is_left_alone(batch, content):
    RESULTS.write_text(content)
    refused = batch()
    assert refused.code == 1 and refused.err.startswith(f"{RESULTS}:1:") and RESULTS.read_text() == content


def test_names_stay_text_and_apart(cli):
    for folder in ("a", "b"):
        Path(folder).mkdir()
        write_model(Path(folder, "same.mps"))
    names = ["=1+1", "[red]\x1b[2J"]
    for name in names:
        write_model(Path(f"{name}.mps"))
    shown = cli("batch", ".", "a/same.mps", "--csv", "out.csv")
    assert r"[red]\x1b[2J" in shown.out and "\n'=1+1," in Path("out.csv").read_text()
    assert [record["model"] for record in stored()] == [*names, "./a/same.mps", "./b/same.mps"]


def test_packed_files_are_found_by_content(cli):
    shutil.copy(data_path("lp/packed/afiro"), ".")
    Path("readme").write_text("NAME and address\n")
    assert verdicts(cli("batch", ".", "--json")) == {"afiro": "unchecked"}


@pytest.mark.parametrize("path", ["absent", "."])
def test_nothing_to_run_is_an_error(cli, path):
    refused = cli("batch", path)
    assert refused.code == 1 and refused.err.startswith(f"{path}: no ") and not RESULTS.exists()


@pytest.mark.parametrize("name", ["set/expected.tsv", f"{RESULTS}.bak"])
def test_no_output_replaces_the_table_beside_the_models_or_the_backup(batch, name):
    Path(name).write_text(content := "file\tobjective\nplanning\t17935\n")
    outcome = batch("--csv", name)
    assert outcome.code == 2 and "would be overwritten" in outcome.err
    assert Path(name).read_text() == content


def test_lp_files_are_found_and_relaxed_integers_recorded(cli):
    text = "Minimize\n 2 x + 3 y\nSubject To\n need: x + y >= 4.5\n{}End\n"
    Path("plain.lp").write_text(text.format(""))
    Path("whole.LP.gz").write_bytes(gzip.compress(text.format("General\n x y\n").encode()))
    Path("expected.tsv").write_text("file\tobjective\nplain.mps\t9\nwhole.lp\t9\n")
    assert cli("batch", ".", "--csv", "out.csv").code == 0
    found = [(row["model"], row["verdict"], row["relaxed"]) for row in table("out.csv")]
    assert found == [("plain", "agrees", "0"), ("whole", "agrees", "2")]


def test_an_unknown_figure_is_an_empty_cell(cli):
    cli("batch", INFEASIBLE, "--csv", "out.csv")
    assert table("out.csv")[0]["objective"] == ""


def test_it_needs_nothing_that_windows_lacks(cli, monkeypatch):
    """No fork, fcntl or SIGKILL, and no replacing of a file that is open."""
    streams, locks, lock, write = [], [], store._lock, store.write_atomically

    def replace_if_closed(path, content):
        assert path != RESULTS or all(stream.closed for stream in streams)
        write(path, content)

    cli("batch", PLANNING)
    monkeypatch.setattr(pool, "_CONTEXT", multiprocessing.get_context("spawn"))
    monkeypatch.setattr(store, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(store, "_lock", lambda stream: streams.append(stream) or lock(stream))
    monkeypatch.setattr(store, "write_atomically", replace_if_closed)
    monkeypatch.setitem(sys.modules, "fcntl", None)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(LK_NBLCK=2, locking=lambda *call: locks.append(call)))
    assert cli("batch", FLOW).code == 0 and runs_in(stored()) == [("multicommodity", "auto")] and len(locks) == 2
    monkeypatch.delattr(signal, "SIGKILL", raising=False)
    assert "signal 15" in pool.describe_death(-15)


def test_relaxed_integers_are_warned_of_once(cli):
    Path("m.lp").write_text("max\n x\nst\n 2 x <= 3\ngeneral\n x\nend\n")
    assert cli("batch", "m.lp").err.count("relaxation") == len(stored()[0]["warnings"]) == 1


def test_a_dash_is_not_taken_for_the_name_of_the_results(cli):
    outcome = cli("batch", PLANNING, "--results", "-")
    assert outcome.code == 2 and "--json" in outcome.err and not Path("-").exists()
