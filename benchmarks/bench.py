"""Time ipmsolve beside HiGHS IPX, HiGHS HiPO and Clarabel, and check every answer against the reference.

Progress goes to standard error, the tables to standard output. Ctrl-C prints the tables of what has been measured.
"""

import argparse
import io
import sys
from contextlib import ExitStack, closing
from functools import partial

from ipmsolve import IpmsolveError, Model, read_mps
from ipmsolve.kkt.table import canonical_name
from ipmsolve.runtime.threads import thread_count

from .common import argument_parser, count, describe_machine, duration, names, show
from .comparison import Cell, Comparison
from .family import mps_lines
from .models import Case, find_model, list_set
from .solvers import PEERS, Limits, run_ipmsolve
from .worker import Worker

PACKAGES = {"ipx": "highspy", "hipo": "highspy-extras", "clarabel": "clarabel"}
DEFAULT_SETS = ("netlib", "kennington", "misc+large")
CLAIMS = ("optimal", "infeasible", "unbounded")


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
    add("--peers", type=names, default=",".join(PEERS), help="the other solvers; '' for none")
    add("--time-limit", type=duration, default=60, help="seconds for a run, and the cost of a failure")
    add("--repeats", type=count, default=3, help="take the best of this many runs")
    add("--repeat-below", type=duration, help="do not repeat a run that takes more seconds than this")
    add("--threads", type=count, default=thread_count(None), help="for every solver")
    args = parser.parse_args(arguments)
    if unknown := [peer for peer in args.peers if peer not in PEERS]:
        parser.error(f"unknown peer {unknown[0]!r}; choose from {', '.join(PEERS)}")
    if not args.precond + args.peers:
        parser.error("there is no solver to run")
    args.precond = list(dict.fromkeys(map(canonical_name, args.precond)))
    return args


def main(arguments: list[str] | None = None) -> None:
    args = parse_arguments(arguments)
    groups, limits = choose_cases(args), Limits(args.time_limit, args.threads)
    once = f" (one run if it takes over {args.repeat_below:g} s)" if args.repeat_below else ""
    print(describe_machine(*(PACKAGES[peer] for peer in args.peers)))
    print(f"Threads: {args.threads}. Best of {args.repeats}{once}. Time limit: {args.time_limit:g} s.", flush=True)
    solvers = {name: PEERS.get(name) or partial(run_ipmsolve, name) for name in args.precond + args.peers}
    plan = limits, args.repeats, args.repeat_below or args.time_limit
    with ExitStack() as stack:
        workers = {name: stack.enter_context(closing(Worker(solver))) for name, solver in solvers.items()}
        warm_up = read_mps(io.BytesIO("\n".join(mps_lines(periods=2)).encode()))
        for worker in workers.values():
            worker.run(warm_up, limits)  # or the first model would pay for the solver's imports
        for title, cases in groups.items():
            cells: dict[str, dict[str, Cell]] = {}
            try:
                # Model by model, so that a slow spell of the machine falls on every solver alike.
                for case in cases:
                    model = read_mps(case.path)
                    row = {name: measure(worker, case, model, *plan) for name, worker in workers.items()}
                    cells[str(case.path) if case.name in cells else case.name] = row
                    print(f"{case.name:12}", *(f"{name} {cell!s:7}" for name, cell in row.items()), file=sys.stderr)
            finally:
                if cells:
                    part = f" (only {len(cells)} of {len(cases)} models)" if len(cells) < len(cases) else ""
                    show(title + part, Comparison(cells, args.precond, args.peers).tables(), args.markdown)


if __name__ == "__main__":
    try:
        main()
    except IpmsolveError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
