"""How many cores this process can keep busy. setup.py runs this file too, so it imports nothing of the package."""

import os
from collections.abc import Iterator
from functools import cache
from math import ceil, inf
from pathlib import Path

OWN_GROUPS = Path("/proc/self/cgroup")
CGROUP = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Those that it may run on, but no more than a container's quota of CPU time pays for.

    Threads beyond the quota would spend it on spinning, and then all be stopped for the rest of the period.
    """
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return ceil(min(visible, _quota()))


def thread_count(asked: int | None) -> int:
    """For a run: all the usable cores, or fewer if that is `asked`."""
    cores = usable_cores()
    return min(asked or cores, cores)


def control_groups(controller: str, listing: Path, root: Path) -> Iterator[tuple[Path, bool]]:
    """The folder of each group from the process's own up to the root, and whether it is of version 2."""
    for line in _text(listing).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, own = root / controller if controllers else root, Path(name.lstrip("/"))
            yield from ((top / group, not controllers) for group in (own, *own.parents))


@cache
def _quota() -> float:
    """In cores. Every control group from the process's own up to the root can set one."""
    least = inf
    for group, is_unified in control_groups("cpu", OWN_GROUPS, CGROUP):
        files = ["cpu.max"] if is_unified else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        # The time granted in each period, which is "max" or -1 if there is no limit, and the period.
        words = [word for file in files for word in _text(group / file).split()]
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            least = min(least, int(words[0]) / int(words[1]))
    return least


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
