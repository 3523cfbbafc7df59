"""`python -m benchmarks.fill.peak ipmsolve|hipdlp THREADS FILE` prints the seconds of one solve, after reading.

Each solver is imported only in its own process, so that the peak memory of that is its own.
"""

import sys
from pathlib import Path
from time import perf_counter
from typing import Any

# HiGHS's first-order method is held to our tolerance.
HIPDLP: dict[str, Any] = {"kkt_tolerance": 1e-8}


def solve(solver: str, threads: int, path: Path) -> float | None:
    """None unless it ends optimal."""
    if solver == "ipmsolve":
        import ipmsolve

        result = ipmsolve.solve(ipmsolve.read(path), threads=threads)
        return result.seconds["solve"] if result.status == "optimal" else None
    from ..highs import configured, read

    highs = read(configured(solver, threads, False, presolve="off", **HIPDLP), path)
    start = perf_counter()
    highs.run()
    return perf_counter() - start if highs.modelStatusToString(highs.getModelStatus()) == "Optimal" else None


if __name__ == "__main__":
    seconds = solve(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
    print(seconds)
    sys.exit(seconds is None)
