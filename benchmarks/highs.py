"""HiGHS as the benchmarks run it. Nothing of ipmsolve is imported, so that HiGHS's memory can be measured alone."""

from typing import Any

import highspy


def quiet() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def configured(solver: str, threads: int) -> Any:
    """An instance that runs "ipx" or "hipo" on the LP relaxation, without crossover."""
    highs = quiet()
    options = {"solver": solver, "run_crossover": "off", "solve_relaxation": True, "threads": threads}
    for name, value in options.items():
        # HiGHS would go on with its default, and another solver would be timed under this one's name.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses {name}={value}")
    return highs
