import pytest

from benchmarks import loops
from benchmarks.family import mps_lines

pytest.importorskip("highspy")


def test_the_loops_run_on_both_solvers_and_agree(tmp_path, capfd):
    (tmp_path / "netlib").mkdir()
    (tmp_path / "netlib/plan.mps").write_text("\n".join(mps_lines(1)))
    (tmp_path / "netlib/expected.tsv").write_text("file\tstatus\tobjective\nplan.mps\t\t\n")
    loops.main([str(tmp_path), "--models", "plan", "--rounds", "4", "--repeats", "1", "--markdown"])
    assert "| geometric mean of 6 |" in capfd.readouterr().out


def test_objectives_that_differ_end_the_run():
    with pytest.raises(SystemExit, match="solve 1 differ"):
        loops.race("sweep", lambda ours: [1.0, 2.0 + ours], 1)
