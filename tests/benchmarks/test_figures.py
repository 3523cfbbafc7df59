"""The programs behind the other figures run, and measure what they say. No time is asserted."""

import pytest

from benchmarks import cores, memory, reading, scaling, startup, warm
from benchmarks.family import mps_lines
from tests.formats.samples import PACKED_PLAN, read

pytest.importorskip("highspy")


@pytest.fixture
def data(tmp_path):
    (tmp_path / "netlib").mkdir()
    (tmp_path / "netlib/afiro.mps").write_text("\n".join(mps_lines(1)))
    (tmp_path / "netlib/packed.mps").write_text(PACKED_PLAN)
    (tmp_path / "netlib/expected.tsv").write_text("file\tstatus\tobjective\nafiro.mps\t\t\npacked.mps\t\t\n")
    return str(tmp_path)


def table(capfd):
    """The Markdown table that was printed, by its first column."""
    rows = [line.strip("| ").split(" | ") for line in capfd.readouterr().out.splitlines() if line.startswith("|")]
    return {row[0]: [float(cell.replace(",", "")) for cell in row[1:]] for row in rows[2:]}


def test_family_grows_in_proportion():
    small, large = (read("\n".join(mps_lines(periods))) for periods in (2, 20))
    assert (large.rows, large.columns, large.warnings) == (10 * small.rows, 10 * small.columns, [])
    assert large.nonzeros == pytest.approx(10 * small.nonzeros, rel=0.05)


def test_scaling(monkeypatch, capfd):
    monkeypatch.setattr(scaling, "SIZES", (1, 2))
    scaling.main(["--periods", "3", "--repeats", "1", "--markdown"])
    figures = table(capfd)
    assert figures["nonzeros of A"] == [769, 1558, 2.0]
    assert figures["nonzeros of our factor"][2] > 1


def test_reading(data, capfd):
    reading.main([data, "--models", "afiro", "--markdown"])
    assert list(table(capfd)) == ["afiro"]
    with pytest.raises(SystemExit, match="packed format"):
        reading.main([data, "--models", "packed"])


def test_memory(data, capfd):
    memory.main([data, "--models", "afiro", "--markdown"])
    ours, ipx, hipo, ratio = table(capfd)["afiro"]
    assert ratio == pytest.approx(ours / min(ipx, hipo), rel=0.05)
    assert memory.peak_megabytes("-c", "raise SystemExit(1)") is None


def test_startup(data, capfd):
    startup.main([data, "--repeats", "1", "--markdown"])
    assert list(table(capfd)) == ["the bare imports", "ipmsolve afiro", "ipmsolve --help"]


def test_warm(data, capfd):
    model = read("\n".join(mps_lines(1)))
    changed = warm.with_changed_costs(model, 1).c
    moved = changed != model.c
    assert abs(changed[moved] / model.c[moved] - 1) == pytest.approx([0.1] * 5)
    warm.main([data, "--models", "afiro", "--repeats", "1", "--markdown"])
    report = capfd.readouterr().out
    assert "| geometric mean of 1 |" in report and "Left out" not in report


def test_cores(data, capfd):
    # Three leaves, and a root that can begin on the first of them while the others are still at work.
    plan = [[(0, 2.0)], [(1, 4.0)], [(2, 4.0)], [(0, 1.0), (1, 0.0), (2, 1.0)]]
    assert [cores.span(plan, count) for count in (1, 2, 4)] == [12, 7, 5]
    cores.main([data, "--models", "afiro", "--markdown"])
    phases, factor, solve, serial, *gains = table(capfd)["afiro"]
    assert factor == solve == 1 and phases <= serial and gains == sorted(gains)


def test_missing_models_come_with_advice(data):
    with pytest.raises(SystemExit, match=r"netlib_fetch\.py ken-18"):
        reading.main([data])
    with pytest.raises(SystemExit, match=r"docs/reference/data\.md"):
        reading.main([data, "--models", "pds-40"])
