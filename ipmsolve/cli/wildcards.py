"""Wildcards in the command's arguments, which the shells of Windows leave to the program."""

import os
import sys
from collections.abc import Iterator, Sequence

# Their values are patterns of names in a model, and never of files.
PATTERN_FLAGS = ("--only", "--keep", "--weight")


def command_line() -> list[str]:
    """The arguments of this process, as a POSIX shell would have passed them."""
    return list(expand(sys.argv[1:])) if sys.platform == "win32" else sys.argv[1:]


def expand(arguments: Sequence[str]) -> Iterator[str]:
    """Only * and ? are wildcards, since a file's name may hold brackets. A pattern that matches nothing is kept."""
    from glob import glob

    for before, word in zip(["", *arguments], arguments, strict=False):
        is_pattern = bool({"*", "?"} & set(word)) and before not in PATTERN_FLAGS and not os.path.exists(word)
        matches = sorted(glob(word.replace("[", "[[]"), recursive=True)) if is_pattern else []
        yield from matches or [word]
