"""Time the whole command on afiro, beside the bare import of the libraries that it needs."""

import subprocess
import sys
from functools import partial

from ipmsolve.cli.output.tables import Table

from .common import argument_parser, best_times, count, describe_machine, show
from .models import find_model

IMPORTS = "import scipy.sparse, scipy.linalg, click, rich.console"


def run_python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)


def main(arguments: list[str] | None = None) -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--repeats", type=count, default=10, help="take the best of this many runs")
    args = parser.parse_args(arguments)
    commands = {
        "the bare imports": ["-c", IMPORTS],
        "ipmsolve afiro": ["-m", "ipmsolve", str(find_model(args.data, "afiro").path)],
        "ipmsolve --help": ["-m", "ipmsolve", "--help"],
    }
    times = best_times(args.repeats, *(partial(run_python, *command) for command in commands.values()))
    rows = [[label, f"{time:.3f}", f"{time / times[0]:.2f}"] for label, time in zip(commands, times, strict=True)]
    notes = [f'The bare imports are python -c "{IMPORTS}".', f"Best of {args.repeats}. {describe_machine('scipy')}"]
    show("Start-up", [Table(["command", "seconds", "ratio"], rows, notes=notes)], args.markdown)


if __name__ == "__main__":
    main()
