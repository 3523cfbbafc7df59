"""Time the default on models whose factor fills in: beside an earlier build, HiGHS, and our own named methods.

A rival is stopped once it is plain that the target is met against it. It is charged only the time that it was allowed,
so a ratio marked "<" is an upper bound. Progress goes to standard error.
"""

import argparse
import csv
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ipmsolve import Model, read
from ipmsolve.cli.commands.batch.report import shifted_geometric_mean
from ipmsolve.cli.output.tables import Table
from ipmsolve.runtime.cores import thread_count

from ..bench import LEAST_SECONDS, measure, nameless, small_model
from ..builds import python_of
from ..common import argument_parser, count, describe_machine, duration, names, show
from ..comparison import STOPPED, Cell
from ..models import Case, list_set
from ..solvers import Limits, Solver, run_highs, run_ipmsolve
from ..worker import ROOT, Worker
from .families import generate
from .peak import HIPDLP

# HiGHS's search for dependent equations can take the whole limit on these models.
NO_DEPENDENT_EQUATIONS: dict[str, Any] = {"presolve_rule_off": 1024}
PEERS: dict[str, Solver] = {
    "hipdlp": partial(run_highs, "hipdlp", **NO_DEPENDENT_EQUATIONS, **HIPDLP),
    **{name: partial(run_highs, name, **NO_DEPENDENT_EQUATIONS) for name in ("ipx", "hipo", "simplex")},
}
NAMED: dict[str, Solver] = {
    "pdhg": partial(run_ipmsolve, "auto", method="pdhg"),
    **{name: partial(run_ipmsolve, name) for name in ("chol", "hybrid", "ichol", "diagonal")},
}
DEFAULT = partial(run_ipmsolve, "auto")
ORDINARY_SETS = ("netlib", "kennington", "modern", "heavy")
THREADED_MODELS = ("flow-30000-1", "multiflow-1500-1")
# A run shorter than this many seconds is repeated, and the better one counts.
REPEAT_BELOW = 0.5
# A process that measures another's memory must be small, since a child's peak starts from its parent's size.
PEAK = "import sys; from benchmarks.memory import peak_megabytes as peak; print(peak(*sys.argv[1:], output=None))"


class Bench:
    """Each method below `cell` makes the table for one target."""

    def __init__(self, args: argparse.Namespace, stack: ExitStack) -> None:
        self._args, self._stack, self._limits = args, stack, Limits(args.time_limit, args.threads)
        self._workers: dict[str, Worker] = {}
        self._cells: dict[tuple[Path, str], Cell] = {}
        self._models: dict[Path, Model] = {}

    def cell(self, case: Case, name: str, solver: Solver, seconds: float | None = None) -> Cell:
        """Measured once. `seconds` stops the solver before the time limit."""
        if (case.path, name) not in self._cells:
            if name not in self._workers:
                python = python_of(self._args.released) if name == "released" else None
                worker = Worker(solver, python, (small_model(), self._limits))
                self._workers[name] = self._stack.enter_context(closing(worker))
            if case.path not in self._models:
                self._models[case.path] = nameless(_load(case))
            limit = self._limits.seconds
            limits = replace(self._limits, seconds=min(max(seconds or limit, LEAST_SECONDS), limit))
            cell = measure(self._workers[name], case, self._models[case.path], limits, 2, REPEAT_BELOW)
            if cell.failure:
                stopped = cell.failure == "time limit" and limits.seconds < limit
                cell = replace(cell, failure=STOPPED) if stopped else replace(cell, seconds=limit)
            self._cells[case.path, name] = cell
            print(f"{case.name} {name}: {cell}", file=sys.stderr, flush=True)
        return self._cells[case.path, name]

    def released(self) -> Table:
        pairs = self._beside_released(self._cases(), self._args.stop_released)
        rows = [[name, *map(str, pair), _ratio(pair[:1], pair[1:])] for name, pair in pairs.items()]
        return Table(["seconds", "default", "released", "ratio"], rows, [_means("mean", pairs)], ["Target: 0.2."])

    def peers(self) -> Table:
        return self._beside_quickest(PEERS, 1.5)

    def named(self) -> Table:
        return self._beside_quickest(NAMED, 2.0)

    def large(self) -> Table:
        size, found = self._args.large, {}
        with TemporaryDirectory() as folder:
            path = Path(folder) / "pursuit.mps"
            _python("-m", "benchmarks.fill.families", "pursuit", size, 1, path)
            for solver in "ipmsolve", "hipdlp":
                figures = _python("-c", PEAK, "-m", "benchmarks.fill.peak", solver, self._args.threads, path)
                found[solver] = np.array(figures.replace("None", "nan").split()[-2:], float)
        found["ratio"] = found["ipmsolve"] / found["hipdlp"]
        rows = [[name, *(f"{figure:.2f}" for figure in figures)] for name, figures in found.items()]
        return Table([f"pursuit-{size}", "seconds", "peak MB"], rows[:2], rows[2:], ["Targets: 0.7 and 1.0."])

    def threads(self) -> Table:
        rows = []
        for case in (case for case in self._cases() if case.name in THREADED_MODELS):
            many = self.cell(case, f"hybrid on {self._args.threads}", NAMED["hybrid"])
            one = self.cell(case, "hybrid on one", partial(run_ipmsolve, "hybrid", threads=1))
            rows.append([case.name, str(many), str(one), _ratio([many], [one])])
        return Table(["hybrid, seconds", "all threads", "one thread", "ratio"], rows, notes=["Target: 0.7."])

    def ordinary(self) -> Table:
        data = self._args.ordinary or self._args.data
        present = [name for name in ORDINARY_SETS if (data / name).is_dir()]
        rows = [_means(name, self._beside_released(list_set(data, name), None)) for name in present]
        return Table(["mean seconds", "default", "released", "ratio"], rows, notes=["Target: 1.0."])

    def _cases(self) -> list[Case]:
        cases = {case.name: case for case in _generated(self._args.data / "fill")}
        if not (self._args.models and set(self._args.models) <= set(cases)):
            cases |= {case.name: case for case in list_set(self._args.data, "fill")}
        if unknown := [name for name in self._args.models or () if name not in cases]:
            raise SystemExit(f"fill has no model {unknown[0]}; it has {', '.join(cases)}")
        return [cases[name] for name in self._args.models or cases]

    def _beside_released(self, cases: list[Case], stop_at: float | None) -> dict[str, list[Cell]]:
        pairs = {}
        for case in cases:
            ours = self.cell(case, "default", DEFAULT)
            pairs[case.name] = [ours, self.cell(case, "released", DEFAULT, stop_at and stop_at * ours.seconds)]
        return pairs

    def _beside_quickest(self, rivals: dict[str, Solver], target: float) -> Table:
        rows = []
        for case in self._cases():
            ours, cells = self.cell(case, "default", DEFAULT), list[Cell]()
            for name, solver in rivals.items():
                enough = ours.seconds / target * self._args.patience
                cells.append(self.cell(case, name, solver, min([enough, *(cell.seconds for cell in cells)])))
            quickest = min(cells, key=lambda cell: (bool(cell.failure), cell.seconds))
            rows.append([case.name, *map(str, [ours, *cells]), _ratio([ours], [quickest])])
        return Table(["seconds", "default", *rivals, "to the quickest"], rows, notes=[f"Target: {target} on each."])


LINES: dict[str, tuple[str, Callable[[Bench], Table]]] = {
    "released": ("Beside the released build", Bench.released),
    "peers": ("Beside HiGHS", Bench.peers),
    "named": ("Beside our named methods", Bench.named),
    "large": ("Ten million nonzeros, beside hipdlp without presolve", Bench.large),
    "threads": ("The iterative path on all threads", Bench.threads),
    "ordinary": ("Ordinary models, beside the released build", Bench.ordinary),
}


def _generated(folder: Path) -> Iterator[Case]:
    for row in csv.DictReader(Path(__file__).with_name("generated.tsv").read_text().splitlines(), delimiter="\t"):
        yield Case(row["name"], folder / f"{row['name']}.mps", "optimal", float(row["objective"]))


def _load(case: Case) -> Model:
    """A model called FAMILY-SIZE-SEED needs no file."""
    if case.path.exists():
        return read(case.path)
    family, size, seed = case.name.rsplit("-", 2)
    return generate(family, int(size), int(seed))


def _python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def _mean(cells: list[Cell]) -> float:
    return shifted_geometric_mean([cell.seconds for cell in cells])


def _ratio(ours: list[Cell], theirs: list[Cell]) -> str:
    return "< " * any(cell.failure == STOPPED for cell in theirs) + f"{_mean(ours) / _mean(theirs):.2f}"


def _means(title: str, pairs: dict[str, list[Cell]]) -> list[str]:
    ours, theirs = ([pair[k] for pair in pairs.values()] for k in (0, 1))
    return [title, f"{_mean(ours):.4f}", f"{_mean(theirs):.4f}", _ratio(ours, theirs)]


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    add = parser.add_argument
    add("--lines", type=names, default=",".join(LINES), help="the targets to measure")
    add("--models", type=names, help="only these models of fill")
    add("--released", default="d169b9e", metavar="BUILD", help="a commit, a virtual environment or a compiled checkout")
    add("--ordinary", type=Path, metavar="DIR", help="where the ordinary sets are, if not in DATA")
    add("--large", type=count, default=160_000, metavar="SIZE", help="of the large basis pursuit")
    add("--threads", type=count, default=thread_count(None), help="for every solver")
    add("--time-limit", type=duration, default=60.0, metavar="SECONDS", help="for every run")
    add("--stop-released", type=duration, metavar="FACTOR", help="stop that build at this many times our time")
    add("--patience", type=duration, default=1.1, metavar="FACTOR", help="stop a rival this far past its target")
    args = parser.parse_args(arguments)
    if unknown := [line for line in args.lines if line not in LINES]:
        parser.error(f"--lines: {unknown[0]!r} is none of {', '.join(LINES)}")
    packages = ("highspy", "highspy-extras") if {"peers", "large"} & set(args.lines) else ()
    print(f"Threads: {args.threads}. Means are geometric, shifted by 0.1 s. {describe_machine(*packages)}")
    with ExitStack() as stack:
        bench = Bench(args, stack)
        for title, table in map(LINES.__getitem__, args.lines):
            show(title, [table(bench)], args.markdown)
