"""What the programs that measure speed and memory share: their arguments, and a report that names the machine."""

import argparse
import platform
import re
from collections.abc import Callable, Iterable
from importlib.metadata import PackageNotFoundError, version
from math import inf
from pathlib import Path
from time import perf_counter

from ipmsolve import IpmsolveError, __version__
from ipmsolve.cli.output.tables import Table


def run_program(main: Callable[[], int | None]) -> None:
    """Exit with its code, or with a message in place of a traceback."""
    try:
        raise SystemExit(main())
    except IpmsolveError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit(130) from None


def argument_parser(description: str | None, *, data: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    if data:
        parser.add_argument("data", type=Path, help="the folder that netlib_fetch.py filled")
    parser.add_argument("--markdown", action="store_true", help="print the tables as Markdown")
    return parser


def names(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, text.split(","))))


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def duration(text: str) -> float:
    if not 0 < float(text) < inf:
        raise ValueError(text)
    return float(text)


def best_times(repeats: int, *actions: Callable[[], object]) -> list[float]:
    """The least seconds of each action. They take turns, so that a slow spell of the machine falls on all alike."""
    best = [inf] * len(actions)
    for _ in range(repeats):
        for k, action in enumerate(actions):
            start = perf_counter()
            action()
            best[k] = min(best[k], perf_counter() - start)
    return best


def describe_machine(*packages: str) -> str:
    """The processor and the versions measured. Exits with advice if one of `packages` is not installed."""
    try:
        versions = [f"ipmsolve {__version__}", *(f"{package} {version(package)}" for package in packages)]
    except PackageNotFoundError as error:
        raise SystemExit(f"{error.name} is not installed; get it with: pip install '.[bench]'") from None
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"{processor}, {platform.system()}, Python {platform.python_version()}, {', '.join(versions)}."


def show(title: str, tables: Iterable[Table], markdown: bool) -> None:
    print(f"\n### {title}" if markdown else f"\n{title}", flush=True)
    for table in tables:
        print(flush=True)
        table.show("markdown" if markdown else "table")
