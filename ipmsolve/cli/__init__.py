"""The command `ipmsolve`: a file for each command, and helpers for what they share.

No file here imports NumPy, SciPy, rich or matplotlib at its top, so that help and usage errors come at once.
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
