"""How much memory this process can still take, so that a factor that cannot fit is refused before it is touched."""

import os
import sys
from math import inf
from pathlib import Path

from .cores import CGROUP, control_groups

PROC = Path("/proc")
# Less than this is allocated without asking how much is left.
SMALL_BYTES = 2**25


def fits(size: int) -> bool:
    return size <= SMALL_BYTES or size <= available_bytes()


def require(size: int, what: str) -> None:
    """Raise a MemoryError that gives both sizes, unless so many bytes fit. `what` is the plural that needs them."""
    if not fits(size):
        raise MemoryError(f"{what} need {size / 1e9:.3g} GB, and {max(available_bytes(), 0) / 1e9:.3g} GB are free")


def available_bytes() -> float:
    """The least that the machine, the control groups and the resource limits allow; infinite if none is known."""
    return min(_machine(), _control_groups(), address_space())


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _field(path: Path, label: str = "") -> float | None:
    """The number that follows `label` at the start of a line of `path`."""
    for line in _lines(path):
        words = line.removeprefix(label).split()
        if line.startswith(label) and words and words[0].isdigit():
            return float(words[0])
    return None


def _machine() -> float:
    kibibytes = _field(PROC / "meminfo", "MemAvailable:")
    if kibibytes is not None:
        return 1024 * kibibytes
    try:
        return float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (AttributeError, ValueError, OSError):
        return inf


def _control_groups() -> float:
    """Every group from the process's own up to the root can set a limit. Cached files give way, so they are free.

    Above `memory.high` a process is not killed, but throttled so hard that it would never finish.
    """
    room = inf
    for group, is_unified in control_groups("memory", PROC / "self/cgroup", CGROUP):
        for file in ("memory.max", "memory.high") if is_unified else ("memory.limit_in_bytes",):
            if (limit := _field(group / file)) is not None:
                room = min(room, limit - (_field(group / "memory.stat", "anon " if is_unified else "total_rss ") or 0))
    return room


def address_space() -> float:
    """What the resource limits leave. Unlike the other limits, they count memory that is mapped and never touched."""
    if sys.platform == "win32":
        return inf
    import resource

    room = inf
    for kind, label in (resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:"):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            room = min(room, limit - 1024 * (_field(PROC / "self/status", label) or 0))
    return room
