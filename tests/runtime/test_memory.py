"""The memory that is left, read from a mock of the system's files."""

import pytest

from ipmsolve.runtime import memory


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "PROC", tmp_path / "proc")
    monkeypatch.setattr(memory, "CGROUP", tmp_path / "cgroup")

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    write("proc/meminfo", "MemTotal:  900 kB\nMemAvailable:  500 kB\n")
    return write


def test_the_machine(write):
    assert memory.available_bytes() == 500 * 1024
    assert memory.fits(memory.SMALL_BYTES) and not memory.fits(memory.SMALL_BYTES + 1)


def test_the_tightest_control_group(write):
    write("proc/self/cgroup", "0::/outer/inner\n")
    write("cgroup/outer/inner/memory.max", "max\n")
    write("cgroup/outer/memory.max", "9000\n")
    write("cgroup/outer/memory.stat", "anon 1000\nfile 7000\n")
    assert memory.available_bytes() == 8000


def test_a_control_group_of_the_first_version(write):
    write("proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n")
    write("cgroup/memory/job/memory.limit_in_bytes", "9000\n")
    write("cgroup/memory/job/memory.stat", "rss 1\ntotal_rss 2000\n")
    assert memory.available_bytes() == 7000


def test_the_level_at_which_a_control_group_throttles(write):
    write("proc/self/cgroup", "0::/job\n")
    write("cgroup/job/memory.max", "9000\n")
    write("cgroup/job/memory.high", "5000\n")
    write("cgroup/job/memory.stat", "anon 1000\n")
    assert memory.available_bytes() == 4000
