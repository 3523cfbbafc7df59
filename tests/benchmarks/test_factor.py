import pytest

from benchmarks import factor
from benchmarks.family import mps_lines

pytest.importorskip("sksparse.cholmod")


def test_a_row_for_each_named_model(tmp_path, monkeypatch, capsys):
    (tmp_path / "netlib").mkdir()
    (tmp_path / "netlib/plan.mps").write_text("\n".join(mps_lines(3)))
    (tmp_path / "netlib/expected.tsv").write_text("file\tstatus\tobjective\nplan.mps\toptimal\t\n")
    monkeypatch.setattr(factor, "DGEMM_SIZE", 100)
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    factor.main([str(tmp_path), "--models", "plan", "--repeats", "1", "--markdown"])
    [row] = [
        line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines() if line.startswith("| plan")
    ]
    assert len(row) == 6 and int(row[1].replace(",", "")) > 0
