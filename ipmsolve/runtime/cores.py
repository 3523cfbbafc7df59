"""How many cores this process can keep busy. setup.py runs this file too, so it imports nothing of the package."""

import os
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


@cache
def _quota() -> float:
    """In cores. Every control group from the process's own up to the root can set one."""
    least = inf
    for line in _text(OWN_GROUPS).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers:
            root, files = CGROUP, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            root, files = CGROUP / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        own = Path(name.lstrip("/"))
        for group in (own, *own.parents):
            # The time granted in each period, which is "max" or -1 if there is no limit, and the period.
            words = [word for file in files for word in _text(root / group / file).split()]
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                least = min(least, int(words[0]) / int(words[1]))
    return least


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
