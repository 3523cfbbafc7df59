import shutil

import pytest

from benchmarks.table_lowrank import METHODS, main
from ipmsolve import read_mps, solve
from tests.data import ROOT


@pytest.mark.parametrize(("error", "status", "code"), [(0, "optimal", 0), (0.01, "wrong", 1)])
def test_each_method_gets_a_row_checked_against_the_reference(tmp_path, capsys, error, status, code):
    (folder := tmp_path / "own").mkdir()
    path = shutil.copy(ROOT / "examples/multicommodity.mps", folder)
    objective = solve(read_mps(path)).objective * (1 + error)
    (folder / "expected.tsv").write_text(f"file\tstatus\tobjective\nmulticommodity.mps\toptimal\t{objective}\n")
    assert main([str(tmp_path), "--models", "multicommodity", "--markdown"]) == code
    shown = capsys.readouterr().out
    assert all(f"| multicommodity | {method} | {status} |" in shown for method in METHODS)
