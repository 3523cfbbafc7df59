"""Time the reading of uncompressed MPS files, beside HiGHS."""

from pathlib import Path
from tempfile import TemporaryDirectory

from ipmsolve import read_mps
from ipmsolve.cli.output.tables import Table

from .common import argument_parser, best_times, count, describe_machine, names, show
from .models import find_model


def reading_times(path: Path, repeats: int) -> list[float]:
    """Ours, then that of HiGHS."""
    from . import highs

    return best_times(repeats, lambda: read_mps(path), lambda: highs.read(highs.quiet(), path))


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=names, default="ken-18", help="as in afiro,ken-13")
    parser.add_argument("--repeats", type=count, default=3, help="take the best of this many runs")
    args = parser.parse_args(arguments)
    note, rows = f"Best of {args.repeats}. {describe_machine('highspy')}", []
    for case in [find_model(args.data, name) for name in args.models]:
        with TemporaryDirectory() as folder:
            path = case.uncompressed(Path(folder))
            megabytes, (ours, theirs) = path.stat().st_size / 1e6, reading_times(path, args.repeats)
        rows.append([case.name, f"{megabytes:.1f}", f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}"])
    show("Reading", [Table(["model", "MB", "ipmsolve s", "HiGHS s", "ratio"], rows, notes=[note])], args.markdown)


if __name__ == "__main__":
    main()
