"""HiGHS as the benchmarks run it. Nothing of ipmsolve is imported, so that HiGHS's memory can be measured alone.

`python -m benchmarks.highs SOLVER THREADS FILE` reads and solves one model, and exits with 0 if it is optimal.
"""

import os
import sys
from pathlib import Path
from typing import Any

import highspy


def quiet() -> Any:
    """The constructor prints a banner before any option can be set, which would end up among the tables."""
    with open(os.devnull, "wb") as nowhere, open(os.dup(1), "wb") as stdout:
        os.dup2(nowhere.fileno(), 1)
        try:
            highs = highspy.Highs()
        finally:
            os.dup2(stdout.fileno(), 1)
    highs.setOptionValue("output_flag", False)
    return highs


def read(highs: Any, path: Path) -> Any:
    """`highs`, holding the model at `path`."""
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS cannot read {path.name}; it needs MPS, not Netlib's packed format")
    return highs


def configured(solver: str, threads: int, crossover: bool = False, **more: object) -> Any:
    """An instance that runs "ipx", "hipo", "hipdlp" or "simplex", the dual method, on the LP relaxation."""
    highs = quiet()
    options = {"solver": solver, "solve_relaxation": True, "threads": threads, **more}
    options["run_crossover"] = "on" if crossover else "off"
    for name, value in options.items():
        # HiGHS would go on with its default, and another solver would be timed under this one's name.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses {name}={value}")
    return highs


if __name__ == "__main__":
    instance = read(configured(sys.argv[1], int(sys.argv[2])), Path(sys.argv[3]))
    instance.run()
    sys.exit(instance.getModelStatus() != highspy.HighsModelStatus.kOptimal)
