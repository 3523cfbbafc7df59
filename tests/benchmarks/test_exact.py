import sys

import pytest

from benchmarks import exact


@pytest.fixture
def data(tmp_path):
    (tmp_path / "netlib").mkdir()
    (tmp_path / "netlib/tiny.mps").write_text(exact.TRIVIAL)
    (tmp_path / "netlib/expected.tsv").write_text("file\tstatus\tobjective\ntiny.mps\toptimal\t1\n")
    return str(tmp_path)


def test_the_table_has_a_checked_proof_and_each_peer(data, capfd, monkeypatch):
    python = [sys.executable, "-S", "-c"]
    peers = {"mute": ([*python, ""], "done"), "right": ([*python, "print('done')"], "done"), "gone": (["gone!"], "")}
    monkeypatch.setattr(exact, "PEERS", peers)
    exact.main([data, "--models", "tiny", "--repeats", "1", "--markdown", "--patience", "100"])
    report = capfd.readouterr().out
    assert "| failed |" in report and "no proof" not in report and "gone is not on the PATH" in report


def test_without_a_peer_there_is_advice(data, monkeypatch):
    monkeypatch.setattr(exact, "PEERS", {})
    with pytest.raises(SystemExit, match="qsopt-ex"):
        exact.main([data])
