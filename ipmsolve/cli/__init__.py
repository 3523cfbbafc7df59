"""The command `ipmsolve`: the app, its `commands`, their `output`, and the flags that they share.

It may import all of the package, and is the only part that prints. NumPy, SciPy, rich and the files that draw are
imported only inside functions, so that help and usage errors come at once.
"""

from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or with those of the process, and return its exit code."""
    try:
        from .app import run  # here, so that even an early Ctrl-C leaves no traceback

        return run(arguments)
    except KeyboardInterrupt:
        from .exits import Exit

        return Exit.INTERRUPTED
