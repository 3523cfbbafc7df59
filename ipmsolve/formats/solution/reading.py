"""Reads a solution in whichever format its text shows."""

import json
import os
import re
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import ReadError
from ...result import Basis
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats
from ..atomic import FilePath
from ..source import MAX_TEXT_BYTES, Source, open_source
from .content import Solution
from .schema import solution_of

if TYPE_CHECKING:
    from ..exchange.highs import Listing

READABLE = "only JSON solutions, and the .sol files of HiGHS and Gurobi, can be read back"
OTHER_FILES = {
    rb"\s*\Z": "the file is empty",
    rb"kind,": f"this is a CSV solution; {READABLE}",
    rb"Model  |Status  |Columns\s+Index|Problem:": f"this is a table for people; {READABLE}",
    rb"\s*<": f"this is XML, as CPLEX writes; {READABLE}",
}


def read_solution(path: FilePath) -> Solution:
    """Read a solution file, or raise ReadError. It is told by content: our JSON, or HiGHS's or Gurobi's .sol.

    What is returned has `status`, `objective`, `x`, `y`, `z`, `activity`, `ray`, `basis`, `ranging`, `condition`,
    `relaxed` and `exact` as a `Result` does, and `col_names`, `row_names`, `maximize`, `version` and `format`. What the
    file does not say is None, or NaN for a figure.
    """
    file = os.fspath(path)
    try:
        with open_source(file, Deadline(None)) as source:
            return _read(source)
    except ReadError:
        raise
    except json.JSONDecodeError as error:
        raise ReadError(file, error.lineno, f"not valid JSON: {error.msg} (column {error.colno})") from None
    except (UnicodeError, RecursionError):
        raise ReadError(file, None, "not a JSON solution file") from None
    except ValueError as error:  # Python's complaint of an endless integer ends in advice for programmers
        raise ReadError(file, None, str(error).partition("; use sys.")[0]) from None


def _read(source: Source) -> Solution:
    from ..exchange import gurobi, highs
    from ..exchange.records import Records

    start = source.start()
    if highs.SOLUTION_OPENING.match(start):
        return _from_listing(highs.read_solution(Records(source)), "highs")
    for opening, cause in OTHER_FILES.items():
        if re.match(opening, start):
            raise ValueError(cause)
    if gurobi.OPENING.match(start):
        return _from_listing(gurobi.read_solution(Records(source)), "gurobi")
    if b"{" not in start:
        raise ValueError("not a JSON solution file, nor the .sol file of HiGHS or Gurobi")
    text = b"".join(block for block, _ in source.blocks(MAX_TEXT_BYTES))
    return solution_of(json.loads(text.rstrip(b"\x1a\n")))


def _from_listing(listing: "Listing", format: str) -> Solution:
    columns, rows = ([name for name, _ in values or ()] for values in (listing.x, listing.activity))

    def second(pairs: list[tuple[str, Any]], names: list[str]) -> list[Any]:
        """Version 1 of HiGHS's basis has no names."""
        if [name for name, _ in pairs] not in (names, [""] * len(names)):
            raise ValueError("the parts of the solution do not list the same names in the same order")
        return [entry for _, entry in pairs]

    def vector(values: list[tuple[str, float]] | None, names: list[str]) -> Floats:
        return np.array(second(values, names), np.float64) if values and names else np.full(len(names), nan)

    words = listing.basis if listing.x is not None else None
    return Solution(
        status=listing.status,
        maximize=None,
        objective=nan if listing.objective is None else listing.objective,
        col_names=columns,
        x=vector(listing.x, columns),
        z=vector(listing.z, columns),
        row_names=rows,
        activity=vector(listing.activity, rows),
        y=vector(listing.y, rows),
        ray=None,
        basis=words and Basis(second(words[1], columns), second(words[0], rows)),
        format=format,
        is_sparse=listing.is_sparse,
    )
