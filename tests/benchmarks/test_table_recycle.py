import shutil

import pytest

from benchmarks.table_recycle import Run, main, tabulate
from ipmsolve import read_mps, solve
from tests.data import ROOT


def test_the_means_are_over_the_models_that_both_runs_solved():
    def run(steps, status="optimal"):
        return Run(status, (10, steps, 1, 1, 1.0))

    runs = {"a": (run(8), run(2)), "b": (run(5), run(5)), "c": (run(9), run(1, "stalled")), "d": (run(0), run(0))}
    table = tabulate(runs, 20)
    assert table.footer[0][3:5] == ["1.000", "0.500"] and "4 were solved without recycling and 3 with" in table.notes[0]


@pytest.mark.parametrize(("error", "status", "code"), [(0, "optimal", 0), (0.01, "wrong", 1)])
def test_each_run_is_checked_against_the_reference(tmp_path, capsys, error, status, code):
    (folder := tmp_path / "own").mkdir()
    path = shutil.copy(ROOT / "examples/multicommodity.mps", folder)
    objective = solve(read_mps(path)).objective * (1 + error)
    (folder / "expected.tsv").write_text(f"file\tstatus\tobjective\nmulticommodity.mps\toptimal\t{objective}\n")
    assert main([str(tmp_path), "--sets", "own", "--markdown"]) == code
    shown = capsys.readouterr().out
    assert all(f"| multicommodity | {kept} | {status} |" in shown for kept in (0, 20))
