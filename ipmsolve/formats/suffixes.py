"""The endings of the names of files. They choose what is written and searched for, but not how a file is read."""

import os

from ..errors import OptionError

MODEL_SUFFIXES = (".mps", ".lp")
SOLUTION_SUFFIXES = (".json", ".csv", ".txt", ".sol")
BASIS_FORMATS = ("mps", "highs")
# For each, the standard module that compresses.
COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
COMPRESSED_SUFFIXES = tuple(COMPRESSORS)


def suffixes(path: str) -> tuple[str, str]:
    """The suffix of the format and that of the compression, in lower case. Either may be empty."""
    stem, last = os.path.splitext(path.lower())
    return (os.path.splitext(stem)[1], last) if last in COMPRESSORS else (last, "")


def model_format(path: str, asked: str | None) -> str:
    """Either "mps" or "lp": the one that is asked for, or else that of the suffix."""
    if asked is not None and f".{asked}" not in MODEL_SUFFIXES:
        raise OptionError(f"format must be 'mps' or 'lp', not {asked!r}")
    if asked is None and suffixes(path)[0] not in MODEL_SUFFIXES:
        endings = "end it in .mps or .lp, which .gz, .bz2 or .xz may follow"
        raise OptionError(f"the name {path!r} does not tell the format to write: {endings}, or give the format")
    return asked or suffixes(path)[0][1:]
