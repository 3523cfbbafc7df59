"""Time ipmsolve beside HiGHS, Clarabel and its own earlier builds, and check every answer against the reference.

Progress goes to standard error, the tables to standard output. Ctrl-C prints the tables of what has been measured.
"""

import argparse
import io
import sys
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from ipmsolve import Model, read_mps
from ipmsolve.runtime.cores import thread_count
from ipmsolve.settings.preconditioners import canonical_name

from .builds import python_of
from .common import argument_parser, count, describe_machine, duration, names, run_program, show
from .comparison import STOPPED, Cell, Comparison
from .family import mps_lines
from .journal import Journal
from .models import Case, find_model, list_set
from .solvers import PEERS, Limits, run_ipmsolve
from .worker import Worker

PACKAGES = {"ipx": "highspy", "hipo": "highspy-extras", "simplex": "highspy", "clarabel": "clarabel"}
VERTEX_PEERS = ("simplex", "ipx", "hipo")
DEFAULT_SETS = ("netlib", "kennington", "misc+large", "modern", "heavy")
CLAIMS = ("optimal", "infeasible", "unbounded")
ONE_THREAD = "one thread"
# No peer is stopped sooner than this: it would save nothing, and noise could stop the one that is the quickest.
LEAST_SECONDS = 0.2


def measure(worker: Worker, case: Case, model: Model, limits: Limits, repeats: int, repeat_below: float) -> Cell:
    """The best of `repeats` runs. Every run must give the reference answer within the limit."""
    outcomes = []
    for _ in range(repeats):
        outcome = worker.run(model, limits)
        if not case.agrees(outcome.status, outcome.objective):
            return Cell(outcome, "wrong" if outcome.status in CLAIMS else outcome.status, limits.seconds)
        if outcome.seconds > limits.seconds:
            return Cell(outcome, "time limit", limits.seconds)
        outcomes.append(outcome)
        if outcome.seconds > repeat_below:
            break
    best = min(outcomes, key=lambda outcome: outcome.seconds)
    return Cell(best, None, best.seconds)


class Race:
    """Every solver in its process, and the order and the limits under which they take a model."""

    def __init__(self, args: argparse.Namespace, stack: ExitStack) -> None:
        self._args, self._limits = args, Limits(args.time_limit, args.threads, args.crossover)
        self._journal, self._wins = Journal(args.results, self._limits), Counter[str]()
        warm_up = small_model(), self._limits
        workers = {name: Worker(partial(run_ipmsolve, name), None, warm_up) for name in args.precond}
        first = partial(run_ipmsolve, args.precond[0] if args.precond else "auto")
        for build in args.builds:
            label, _, source = build.rpartition("=")
            workers[label or source] = Worker(first, python_of(source), warm_up)
        if args.one_thread:
            workers[ONE_THREAD] = Worker(partial(first, threads=1), None, warm_up)
        self.baselines = [name for name in workers if name not in args.precond]
        workers |= {name: Worker(PEERS[name], None, warm_up) for name in args.peers}
        self._workers = {name: stack.enter_context(closing(worker)) for name, worker in workers.items()}

    def run(self, case: Case) -> dict[str, Cell]:
        args, row, model = self._args, dict[str, Cell](), cache(lambda: nameless(read_mps(case.path)))
        # The peer that has won most often goes first, which lets the others be stopped soonest.
        for name in *args.precond, *self.baselines, *sorted(args.peers, key=lambda peer: -self._wins[peer]):
            cell = self._journal.get(case.path, name)
            if cell is None:
                limits = replace(self._limits, seconds=self._allowance(row)) if name in args.peers else self._limits
                cell = measure(self._workers[name], case, model(), limits, args.repeats, args.repeat_below)
                if cell.failure == "time limit" and limits != self._limits:
                    cell = replace(cell, failure=STOPPED)
                elif cell.failure:
                    cell = replace(cell, seconds=args.time_limit)
                self._journal.add(case.path, name, cell)
            row[name] = cell
        if solved := [peer for peer in args.peers if not row[peer].failure]:
            self._wins[min(solved, key=lambda peer: row[peer].seconds)] += 1
        return row

    def _allowance(self, row: dict[str, Cell]) -> float:
        """The seconds that the next peer gets, given the cells of this model so far."""
        args = self._args
        bounds = [row[peer].seconds for peer in args.peers if args.quickest and peer in row]
        bounds += [args.stop_at * row[ours].seconds for ours in args.precond[:1] if args.stop_at]
        seconds: float = min(max(min(bounds, default=args.time_limit), LEAST_SECONDS), args.time_limit)
        return seconds


def small_model() -> Model:
    """For a worker to solve first."""
    return read_mps(io.BytesIO("\n".join(mps_lines(periods=2)).encode()))


def nameless(model: Model) -> Model:
    """Names would take longer to send to a solver than all the numbers do."""
    model.row_names, model.col_names = ["r"] * model.rows, ["c"] * model.columns
    return model


def choose_cases(args: argparse.Namespace) -> dict[str, list[Case]]:
    """The models to run, under the titles of their tables."""
    if args.models:
        return {"Chosen models": [find_model(args.data, name) for name in args.models]}
    present = [title for title in DEFAULT_SETS if all((args.data / name).is_dir() for name in title.split("+"))]
    return {
        title.replace("+", " and "): [
            case for name in title.split("+") for case in list_set(args.data, name) if case.name not in args.skip
        ]
        for title in args.sets or present or DEFAULT_SETS
    }


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argument_parser(__doc__)
    add, choice = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    choice("--sets", type=names, help=f"a+b joins two sets; with none, those of {','.join(DEFAULT_SETS)} in DATA")
    choice("--models", type=names, help="single models instead of sets, as in afiro,ken-13")
    add("--skip", type=names, default=[], help="models to leave out of the sets")
    add("--precond", type=names, default="auto", help="our preconditioners, as in auto,hybrid")
    add("--peers", type=names, help=f"the other solvers, '' for none; by default all of {','.join(PEERS)} that can")
    add("--builds", type=names, default=[], help="other builds of ours: commits or environments, each as [LABEL=]BUILD")
    add("--one-thread", action="store_true", help="also time the first of our preconditioners on one thread")
    add("--crossover", action="store_true", help="time every solver to a vertex")
    add("--quickest", action="store_true", help="stop a peer when it is slower than another was on the model")
    add("--stop-at", type=duration, help="stop a peer at this many times our time, and charge it only that")
    add("--results", type=Path, help="save each measurement in this file, and reuse those that it holds")
    add("--time-limit", type=duration, default=60, help="seconds for a run, and the cost of a failure")
    add("--repeats", type=count, default=3, help="take the best of this many runs")
    add("--repeat-below", type=duration, default=1, help="do not repeat a run that takes more seconds than this")
    add("--threads", type=count, default=thread_count(None), help="for every solver")
    args = parser.parse_args(arguments)
    able = VERTEX_PEERS if args.crossover else tuple(PEERS)
    args.peers = list(able) if args.peers is None else args.peers
    if unknown := [peer for peer in args.peers if peer not in able]:
        parser.error(f"{unknown[0]!r} is not a peer for this; choose from {', '.join(able)}")
    if not args.precond + args.peers:
        parser.error("there is no solver to run")
    args.precond = list(dict.fromkeys(map(canonical_name, args.precond)))
    return args


def main(arguments: list[str] | None = None) -> None:
    args = parse_arguments(arguments)
    groups = choose_cases(args)
    print(describe_machine(*dict.fromkeys(PACKAGES[peer] for peer in args.peers)))
    repeats = f"Best of {args.repeats} (one run if it takes over {args.repeat_below:g} s)."
    end = "a vertex" if args.crossover else "an optimum"
    print(f"Time to {end}. Threads: {args.threads}. {repeats} Time limit: {args.time_limit:g} s.", flush=True)
    with ExitStack() as stack:
        race = Race(args, stack)
        for title, cases in groups.items():
            cells: dict[str, dict[str, Cell]] = {}
            try:
                # Model by model, so that a slow spell of the machine falls on every solver alike.
                for case in cases:
                    row = cells[str(case.path) if case.name in cells else case.name] = race.run(case)
                    print(f"{case.name:12}", *(f"{name} {cell!s:7}" for name, cell in row.items()), file=sys.stderr)
            finally:
                if cells:
                    part = f" (only {len(cells)} of {len(cases)} models)" if len(cells) < len(cases) else ""
                    comparison = Comparison(cells, args.precond, args.peers, race.baselines)
                    show(title + part, comparison.tables(), args.markdown)


if __name__ == "__main__":
    run_program(main)
