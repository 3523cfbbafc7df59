"""Measure the peak resident memory of a whole process that reads and solves a model, beside both HiGHS solvers."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ipmsolve.cli.output.tables import Table

from .common import argument_parser, count, describe_machine, names, show
from .models import find_model

MODELS = ("afiro", "ken-18")  # the first shows what the libraries alone take
PEERS = ("ipx", "hipo")
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


def peak_megabytes(*arguments: object, output: int | None = subprocess.DEVNULL) -> float | None:
    """Of Python run with these arguments; None if it fails.

    A child's peak starts from its parent's size, which is why this program imports neither NumPy nor a solver.
    """
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output) as process:
        _, process.returncode, usage = os.wait4(process.pid, 0)
    return None if process.returncode else usage.ru_maxrss * MAXRSS_BYTES / 1e6


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, help=f"with none, {','.join(MODELS)}, and pds-40 if DATA has it")
    parser.add_argument("--precond", default="auto", help="our preconditioner")
    parser.add_argument("--threads", type=count, default=os.cpu_count() or 1, help="for every solver")
    args = parser.parse_args(arguments)
    note, rows = f"Threads: {args.threads}. {describe_machine('highspy', 'highspy-extras')}", []
    unfetchable = ["pds-40"] if any(args.data.glob("*/pds-40.mps*")) else []
    for case in [find_model(args.data, name) for name in args.models or (*MODELS, *unfetchable)]:
        with TemporaryDirectory() as folder:
            path = case.uncompressed(Path(folder))
            ours = peak_megabytes("-m", "ipmsolve", path, "--precond", args.precond, "--threads", args.threads)
            theirs = [peak_megabytes("-m", "benchmarks.highs", peer, args.threads, path) for peer in PEERS]
        leaner = min(filter(None, theirs), default=None)
        peaks = (f"{peak:.0f}" if peak else "failed" for peak in (ours, *theirs))
        rows.append([case.name, *peaks, f"{ours / leaner:.2f}" if ours and leaner else "-"])
    header = ["peak MB", args.precond, *PEERS, "ratio to the leaner"]
    show("Memory", [Table(header, rows, notes=[note])], args.markdown)


if __name__ == "__main__":
    main()
