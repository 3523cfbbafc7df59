import os
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

import ipmsolve
from benchmarks import bench, builds, worker
from benchmarks.comparison import Cell, Comparison
from benchmarks.models import Case
from benchmarks.solvers import PEERS, Limits, Outcome, run_ipmsolve
from benchmarks.worker import Worker
from tests.formats.samples import PLAN, read, with_lines

LIMITS = Limits(seconds=10, threads=1)
# Maximise x + 4y - 2 with x in [7/3, 3] by its rows and y = 1.6.
MAXIMUM = "OBJSENSE MAX\n" + with_lines("BOUNDS", "FR B X", "UP B Y 2", text=with_lines("RHS", "B COST 2"))


@pytest.mark.parametrize("peer", PEERS)
def test_peers_are_given_the_same_model(peer):
    pytest.importorskip(bench.PACKAGES[peer].partition("-")[0])
    outcome = PEERS[peer](read(MAXIMUM), LIMITS)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(7.4))
    if peer in bench.VERTEX_PEERS:
        assert PEERS[peer](read(MAXIMUM), Limits(10, 1, vertex=True)).status == "optimal"
    assert PEERS[peer](read(with_lines("BOUNDS", "UP B X 1")), LIMITS).status == "infeasible"


class Scripted(list):
    def run(self, model, limits):
        return Outcome(*self.pop(0))


@pytest.mark.parametrize(
    ("runs", "failure", "seconds"),
    [
        ([("optimal", 0.3, 5), ("optimal", 0.1, 5), ("optimal", 0.2, 5)], None, 0.1),
        ([("optimal", 2, 5)], None, 2),
        ([("optimal", 0.1, 5), ("optimal", 0.1, 5.001)], "wrong", 10),
        ([("infeasible", 0.1)], "wrong", 10),
        ([("stalled", 0.1, 5)], "stalled", 10),
        ([("optimal", 11, 5)], "time limit", 10),
    ],
)
def test_what_a_cell_costs(runs, failure, seconds):
    solver = Scripted(runs)
    cell = bench.measure(solver, Case("m", None, "optimal", 5), None, LIMITS, repeats=3, repeat_below=1)
    assert (cell.failure, cell.seconds, solver) == (failure, seconds, [])


def moody(mood, limits):
    if mood == "crash":
        os._exit(1)
    time.sleep(60 * (mood == "hang"))
    return Outcome("optimal", 0)


def test_crash_or_hang_costs_one_run(monkeypatch):
    with closing(Worker(moody)) as solver:
        assert [solver.run(mood, LIMITS).status for mood in ("crash", "fine")] == ["crash", "optimal"]
        monkeypatch.setattr(worker, "GRACE_SECONDS", 0)
        assert solver.run("hang", Limits(0.01, 1)).status == "time limit"


def test_summary():
    def cell(seconds, failure=None):
        return Cell(Outcome("", seconds, iterations=7, phases={"factor": 0.3, "scale": 0.1}), failure, seconds)

    cells = {"a": {"auto": cell(0.3), "ipx": cell(0.06)}, "b": {"auto": cell(0.8), "ipx": cell(9.9, "crash")}}
    _, means, ratios, phases, losses = (table.rows for table in Comparison(cells, ["auto"], ["ipx"]).tables())
    assert means == [["auto", "2/2", "14", "0.5000"], ["ipx", "1/2", "7", "1.1649"]]
    assert ratios == [["auto / ipx", "0.43", "5.00"]]
    assert phases == [["factor", "0.600 (75%)"], ["scale", "0.200 (25%)"]]
    assert losses == [["a", "auto", "ipx", "0.3000", "0.0600", "5.0"]]


def test_whole_run(tmp_path, capsys):
    for name, objective in ("right", 7 / 3 + 6.4), ("mistaken", 9):
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.mps").write_text(PLAN)
        (tmp_path / name / "expected.tsv").write_text(f"file\tstatus\tobjective\n{name}.mps\toptimal\t{objective}\n")
    bench.main([str(tmp_path), "--sets", "right+mistaken", "--peers", "", "--markdown"])
    report = capsys.readouterr().out
    for part in "### right and mistaken", "| mistaken | wrong", "| auto | 1/2 |":
        assert part in report


def test_peers_are_stopped_early_and_a_run_goes_on_from_its_results(tmp_path, capsys, monkeypatch):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/m.mps").write_text(PLAN)
    (tmp_path / "set/expected.tsv").write_text("file\tstatus\tobjective\nm.mps\toptimal\t5\n")
    needs, allowed = [1, 2, 30, 4, 6], []  # ours, ours on one thread, and the three peers

    def run(self, model, limits):
        allowed.append(limits.seconds)
        seconds = needs.pop(0)
        return Outcome("optimal", seconds, 5) if seconds <= limits.seconds else Outcome("time limit", limits.seconds)

    monkeypatch.setattr(Worker, "run", run)
    monkeypatch.setattr(bench, "describe_machine", lambda *packages: "")
    flags = "--sets set --crossover --one-thread --quickest --stop-at 10 --repeats 1 --markdown --results"
    for _ in range(2):
        bench.main([str(tmp_path), *flags.split(), str(tmp_path / "saved.jsonl")])
        report = capsys.readouterr().out
        assert "| auto / quickest peer | 0.25 |" in report and "| auto / one thread | 0.50 |" in report
        assert "auto / simplex" not in report and "over 10.0000" in report
    assert allowed == [60, 60, 10, 10, 4]


def test_an_optimum_without_a_vertex_is_unsolved_where_one_is_wanted(monkeypatch):
    interior = SimpleNamespace(status="optimal", vertex=False, objective=1, iterations=1, seconds={})
    monkeypatch.setattr(ipmsolve, "solve", lambda *arguments, **options: interior, raising=False)
    statuses = [run_ipmsolve("auto", None, Limits(1, 1, vertex)).status for vertex in (False, True)]
    assert statuses == ["optimal", "no vertex"]


def test_a_build_is_an_environment_or_a_commit(tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").touch()
    assert builds.python_of(str(tmp_path))[0] == str(tmp_path / "bin/python")
    with pytest.raises(SystemExit, match=r"neither|needs git"):
        builds.python_of(str(tmp_path / "absent"))
