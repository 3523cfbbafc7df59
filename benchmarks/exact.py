"""Time reading and an exact solve beside SoPlex and QSopt_ex, on the Netlib models with 5,000 to 45,000 nonzeros.

All read the same uncompressed file and use one thread. Ours is timed inside this process, and its proof is checked
afterwards. A peer is a command, whose time on a trivial model is subtracted. A peer is stopped once it is slower than
the other, or many times slower than we are; it is then charged only the time it had, which understates our lead.
"""

import shutil
import subprocess
import sys
import tempfile
from math import inf
from pathlib import Path
from time import perf_counter

from gmpy2 import mpq

import ipmsolve
from ipmsolve import Model, Result
from ipmsolve.cli.commands.batch.report import SHIFT_SECONDS, shifted_geometric_mean
from ipmsolve.cli.output.tables import Table
from ipmsolve.exact.checker import check_proof

from .common import argument_parser, count, describe_machine, duration, names, show
from .models import Case, find_model, list_set

SMALLEST, LARGEST = 5_000, 45_000
SOPLEX_EXACT = ["--readmode=1", "--solvemode=2", "-f0", "-o0", "--int:syncmode=1", "--int:checkmode=2"]
# The command of each peer, and what it prints once it has an exact answer.
PEERS = {
    "SoPlex": (["soplex", *SOPLEX_EXACT], "problem is solved [optimal]"),
    "QSopt_ex": (["esolver"], "Problem Solved Exactly"),
}
TRIVIAL = "NAME trivial\nROWS\n N cost\n G row\nCOLUMNS\n x cost 1 row 1\nRHS\n rhs row 1\nENDATA\n"
# No run is repeated that took longer than this, in seconds.
REPEATED_BELOW = 0.5


def time_ours(path: Path, repeats: int, limit: float) -> tuple[float, bool]:
    """The least seconds, and whether there is a proof that stands."""
    least = inf
    for _ in range(repeats):
        start = perf_counter()
        model = ipmsolve.read(path, exact=True)
        result = ipmsolve.solve(model, exact=True, threads=1, time_limit=limit)
        if (least := min(least, perf_counter() - start)) > REPEATED_BELOW:
            break
    return least, is_proved(model, result)


def is_proved(model: Model, result: Result) -> bool:
    if not (result.exact and result.exact.x and result.exact.y is not None and result.status == "optimal"):
        return False
    x, y = ([str(mpq(value)) for value in vector] for vector in (result.exact.x, result.exact.y))
    proof = {"objective": str(mpq(result.exact.objective)), "x": x, "y": y}
    return all(finding.holds for finding in check_proof(model, result.status, proof, model.maximize))


def time_peer(peer: str, path: Path, repeats: int, limit: float) -> float | None:
    """The least seconds; infinite if it was stopped at the limit, and None if it ended without an answer."""
    (command, solved), least = PEERS[peer], inf
    for _ in range(repeats):
        start = perf_counter()
        try:
            run = subprocess.run([*command, path], capture_output=True, text=True, errors="replace", timeout=limit)
        except subprocess.TimeoutExpired:
            break
        if solved not in run.stdout + run.stderr:
            return None
        if (least := min(least, perf_counter() - start)) > REPEATED_BELOW:
            break
    return least


def measure(
    case: Case, path: Path, start_up: dict[str, float], repeats: int, limit: float, patience: float
) -> tuple[list[str], float, float]:
    """The row of the table, our seconds, and those of the quicker peer."""
    ours, proved = time_ours(path, repeats, limit)
    row, ours = [case.name, f"{ours:.3f}" if proved else "no proof"], ours if proved else limit
    quicker = min(patience * (ours + SHIFT_SECONDS), limit)
    for peer, idle in start_up.items():
        seconds = time_peer(peer, path, repeats, quicker + idle)
        row.append(
            "failed" if seconds is None else f"over {quicker:.3f}" if seconds == inf else f"{seconds - idle:.3f}"
        )
        quicker = quicker if seconds is None else min(quicker, max(seconds - idle, 0.0))
    return row, ours, quicker


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, help="with none, the Netlib models of those sizes")
    parser.add_argument("--repeats", type=count, default=2, help="take the best of this many short runs")
    parser.add_argument("--time-limit", type=duration, default=30.0, help="seconds for any run")
    parser.add_argument(
        "--patience", type=duration, default=4.0, help="stop a peer at this many times our shifted time"
    )
    args = parser.parse_args(arguments)
    peers = [peer for peer, (command, _) in PEERS.items() if shutil.which(command[0])]
    if not peers:
        raise SystemExit("neither soplex (conda-forge) nor esolver (Debian's qsopt-ex) is on the PATH")
    notes = [describe_machine("gmpy2"), *(f"{peer} is not on the PATH." for peer in PEERS if peer not in peers)]
    cases, measured = [find_model(args.data, name) for name in args.models or ()], []
    with tempfile.TemporaryDirectory() as folder:
        (trivial := Path(folder, "trivial.mps")).write_text(TRIVIAL)
        start_up = {peer: time_peer(peer, trivial, 5, args.time_limit) or 0.0 for peer in peers}
        time_ours(trivial, 1, args.time_limit)
        for case in cases or list_set(args.data, "netlib"):
            path = case.uncompressed(Path(folder))
            if cases or SMALLEST <= ipmsolve.read(path).nonzeros <= LARGEST:
                measured.append(measure(case, path, start_up, args.repeats, args.time_limit, args.patience))
                print(*measured[-1][0], file=sys.stderr)
    rows, *times = zip(*measured, strict=True)
    ours, theirs = map(shifted_geometric_mean, times)
    notes.append(
        f"Geometric means, shifted by {SHIFT_SECONDS} s: {ours:.3f} s, and {theirs:.3f} s for the quicker peer."
    )
    notes.append(f"Ratio over {len(measured)} models: {ours / theirs if theirs else inf:.2f}.")
    table = Table(["seconds", "ipmsolve", *peers], list(rows), [], notes)
    show("Exact solves", [table], args.markdown)


if __name__ == "__main__":
    main()
