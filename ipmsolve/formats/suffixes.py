"""The endings of the names of model files. They choose what is written and searched for, but not how a file is read."""

import os

MODEL_SUFFIXES = (".mps", ".lp")
# For each, the standard module that compresses.
COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
COMPRESSED_SUFFIXES = tuple(COMPRESSORS)


def suffixes(path: str) -> tuple[str, str]:
    """The suffix of the format and that of the compression, in lower case. Either may be empty."""
    stem, last = os.path.splitext(path.lower())
    return (os.path.splitext(stem)[1], last) if last in COMPRESSORS else (last, "")
