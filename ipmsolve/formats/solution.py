"""Solution files: JSON and HiGHS's .sol, which can be read back, CSV for spreadsheets, and a table for people."""

import csv
import io
import json
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import repeat
from math import inf, isfinite, nan
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import __version__
from ..errors import OptionError, ReadError
from ..model import Model
from ..result import BASIS_WORDS, Basis, Exact, Ranging, Result, Status
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats
from ..runtime.lazy import lazy
from .atomic import FilePath, write_atomically
from .solution_table import solution_table
from .source import MAX_TEXT_BYTES, Source, open_source
from .suffixes import SOLUTION_SUFFIXES
from .text import csv_cell

if TYPE_CHECKING:
    from .exchange.highs import Listing

SCHEMA = 1
SENSES = ("minimize", "maximize")
# The side of the model on which each status has its ray.
RAY_SIDES = {Status.INFEASIBLE: "rows", Status.UNBOUNDED: "columns"}
READABLE = "only JSON solutions, and the .sol files of HiGHS and Gurobi, can be read back"
OTHER_FILES = {
    rb"\s*\Z": "the file is empty",
    rb"kind,": f"this is a CSV solution; {READABLE}",
    rb"Model  |Status  |Columns\s+Index|Problem:": f"this is a table for people; {READABLE}",
    rb"\s*<": f"this is XML, as CPLEX writes; {READABLE}",
}


@dataclass(frozen=True)
class Solution:
    """The content of a solution file, named as in `Result`. A figure that is null or absent is NaN."""

    status: Status | None  # Gurobi's file does not say
    maximize: bool | None  # the sense of the run; None if the file does not say
    objective: float
    col_names: list[str] = field(repr=False)
    x: Floats = field(repr=False)
    z: Floats = field(repr=False)
    row_names: list[str] = field(repr=False)
    activity: Floats = field(repr=False)
    y: Floats = field(repr=False)
    ray: Floats | None = field(repr=False)  # of the rows if infeasible, of the columns if unbounded
    basis: Basis | None = field(default=None, repr=False)
    ranging: Ranging | None = field(default=None, repr=False)
    version: str | None = None  # of the ipmsolve that wrote it; 0.1.0 did not say
    relaxed: int = 0  # as in `Model`
    condition: float | None = None
    proof: dict[str, Any] | None = field(default=None, repr=False)  # the file's "exact" object, with its strings
    format: str = "json"  # or "highs" or "gurobi"
    is_sparse: bool = False  # whether the file leaves out columns that are 0

    @lazy
    def exact(self) -> Exact | None:
        """The proof as fractions. Raises ValueError if one of its strings is none."""
        if self.proof is None:
            return None
        from .proof import as_fractions

        return as_fractions(self.proof)


def solution_format(path: FilePath) -> str:
    """ "json", "csv", "txt" or "sol", by suffix. A path without one, such as /dev/stdout, gets JSON."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in ("", *SOLUTION_SUFFIXES):
        raise OptionError(f"a solution file must end in .json, .csv, .txt or .sol, not {suffix!r}")
    return suffix[1:] or "json"


def write_solution(path: FilePath, model: Model, result: Result, *, maximize: bool | None = None) -> None:
    """Write `result` atomically, by suffix: .json, .csv, .txt (a table) or .sol (as HiGHS does).

    Give `maximize` if an option overrode the model's sense for the run. Only JSON holds an exact proof.
    """
    if (result.x.size, result.y.size) != (model.columns, model.rows):
        raise ValueError("the result does not belong to this model: their sizes differ")
    form, maximize = solution_format(path), model.maximize if maximize is None else maximize
    if form == "txt":
        write_atomically(path, solution_table(model, result, maximize))
    elif form == "sol":
        from .exchange.highs import solution_lines

        write_atomically(path, "\n".join([*solution_lines(model, result), ""]))
    elif form == "csv":
        write_atomically(path, _as_csv(_document(model, result, maximize)))
    else:
        write_atomically(path, _as_json(_document(model, result, maximize) | {"exact": _proof(result.exact)}))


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
    except ValueError as error:
        raise ReadError(file, None, str(error).partition("; use sys.")[0]) from None


def _document(model: Model, result: Result, maximize: bool) -> dict[str, Any]:
    side = RAY_SIDES.get(result.status)
    document = {
        "schema": SCHEMA,
        "version": __version__,
        "status": str(result.status),
        "sense": SENSES[bool(maximize)],
        "objective": float(result.objective) if isfinite(result.objective) else None,
        "relaxed": model.relaxed,
        "columns": {"name": model.col_names, "value": _nullable(result.x), "reduced_cost": _nullable(result.z)},
        "rows": {"name": model.row_names, "activity": _nullable(result.activity), "dual": _nullable(result.y)},
        "ray": None if side is None or result.ray is None else {side: _nullable(result.ray)},
        "basis": result.basis and {"columns": list(result.basis.columns), "rows": list(result.basis.rows)},
        "condition": None if result.condition is None else min(sys.float_info.max, float(result.condition)),
    }
    if result.ranging:
        document["ranging"] = {name: _nullable(limits) for name, limits in vars(result.ranging).items()}
    return document


def _proof(exact: Exact | None) -> dict[str, Any] | None:
    if exact is None:
        return None
    from .proof import as_strings

    return as_strings(exact)


def _nullable(vector: Floats) -> list[float | None]:
    return [value if isfinite(value) else None for value in vector.tolist()]


def _as_json(document: dict[str, Any]) -> str:
    """One line for each key, so that `head` shows the status and the objective."""
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _as_csv(document: dict[str, Any]) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    basis, ranging = document["basis"], document.get("ranging")
    header = ["kind", "name", "value", "dual", "ray"]
    header += ["basis"] * bool(basis) + ["range_lower", "range_upper"] * bool(ranging)
    facts = [["status", document["status"]], ["objective", document["sense"], document["objective"]]]
    if document["relaxed"]:
        facts.append(["relaxed", "integer columns", document["relaxed"]])
    table.writerows([header, *(fact + [None] * (len(header) - len(fact)) for fact in facts)])
    for kind, side, ranged in ("column", "columns", "cost"), ("row", "rows", "bound"):
        names, values, duals = document[side].values()
        ray: Iterable[float | None] = (document["ray"] or {}).get(side, repeat(None))
        more = [basis[side]] if basis else []
        more += [ranging[f"{ranged}_lower"], ranging[f"{ranged}_upper"]] if ranging else []
        table.writerows(zip(repeat(kind), map(csv_cell, names), values, duals, ray, *more))
    return text.getvalue()


def _read(source: Source) -> Solution:
    from .exchange import gurobi, highs
    from .exchange.records import Records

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
    return _solution(json.loads(text.rstrip(b"\x1a\n")))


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


def _solution(document: Any) -> Solution:
    schema = _member(document, "schema")
    if schema != SCHEMA:
        raise ValueError(f"the schema is {schema!r:.40}, but this version of ipmsolve reads schema {SCHEMA}")
    status = Status(_one_of(document, "status", tuple(map(str, Status))))
    objective = _member(document, "objective")
    if not _is_number(objective):
        raise ValueError("objective must be a number or null")
    if not _is_number(condition := document.get("condition")):
        raise ValueError("condition must be a number or null")
    relaxed = document.get("relaxed", 0)
    if type(relaxed) is not int or relaxed < 0:
        raise ValueError("relaxed must be a count of columns")
    col_names, row_names = _names(document, "columns.name"), _names(document, "rows.name")
    sizes = {"columns": len(col_names), "rows": len(row_names)}
    side = RAY_SIDES.get(status) if document.get("ray") is not None else None
    return Solution(
        status=status,
        maximize=_one_of(document, "sense", SENSES) == "maximize" if "sense" in document else None,
        objective=nan if objective is None else float(objective),
        col_names=col_names,
        x=_vector(document, "columns.value", sizes["columns"]),
        z=_vector(document, "columns.reduced_cost", sizes["columns"]),
        row_names=row_names,
        activity=_vector(document, "rows.activity", sizes["rows"]),
        y=_vector(document, "rows.dual", sizes["rows"]),
        ray=None if side is None else _vector(document, f"ray.{side}", sizes[side]),
        basis=None if document.get("basis") is None else Basis(*(_words(document, *side) for side in sizes.items())),
        ranging=None if document.get("ranging") is None else _ranging(document, sizes),
        version=None if document.get("version") is None else str(document["version"]),
        relaxed=relaxed,
        condition=None if condition is None else float(condition),
        proof=None if document.get("exact") is None else _stated_proof(document, status, sizes),
    )


def _stated_proof(document: Any, status: Status, sizes: dict[str, int]) -> dict[str, Any]:
    """Its strings are left as they are, since they may be long, and are seldom needed."""
    if not isinstance(document["exact"], dict):
        raise ValueError("exact must be an object or null")
    proof = {key: document["exact"].get(key) for key in ("objective", "x", "y", "ray")}
    if not isinstance(proof["objective"], str | None):
        raise ValueError("exact.objective must be a string or null")
    for key, side in ("x", "columns"), ("y", "rows"), ("ray", RAY_SIDES.get(status, "columns")):
        if proof[key] is not None:
            _require_size(f"exact.{key}", _names(document, f"exact.{key}"), sizes[side])
    return proof


def _require_size(place: str, entries: list[Any], size: int) -> None:
    if len(entries) != size:
        raise ValueError(f"{place} has {len(entries)} entries for {size} names")


def _words(document: Any, side: str, size: int) -> list[str]:
    words = _names(document, f"basis.{side}")
    _require_size(f"basis.{side}", words, size)
    for word in words:
        if word not in BASIS_WORDS:
            raise ValueError(f"basis.{side} holds {word!r:.40}; each entry must be one of {', '.join(BASIS_WORDS)}")
    return words


def _ranging(document: Any, sizes: dict[str, int]) -> Ranging:
    limits = (
        np.nan_to_num(_vector(document, f"ranging.{ranged}_{end}", sizes[side]), nan=absent)
        for ranged, side in (("cost", "columns"), ("bound", "rows"))
        for end, absent in (("lower", -inf), ("upper", inf))
    )
    return Ranging(*limits)


def _member(document: Any, place: str) -> Any:
    """The value at a dotted path such as "rows.dual"."""
    for key in place.split("."):
        if not isinstance(document, dict) or key not in document:
            raise ValueError(f"not a solution file: {place} is missing")
        document = document[key]
    return document


def _one_of(document: Any, place: str, words: tuple[str, ...]) -> str:
    word = _member(document, place)
    if word not in words:
        raise ValueError(f"{place} is {word!r:.40}; it must be one of {', '.join(words)}")
    return str(word)


def _names(document: Any, place: str) -> list[str]:
    names = _member(document, place)
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"{place} must be a list of strings")
    return names


def _vector(document: Any, place: str, size: int) -> Floats:
    values = _member(document, place)
    if not isinstance(values, list) or not all(map(_is_number, values)):
        raise ValueError(f"{place} must be a list of finite numbers or nulls")
    _require_size(place, values, size)
    return np.array(values, dtype=np.float64)


def _is_number(value: Any) -> bool:
    return value is None or (type(value) in (int, float) and abs(value) <= sys.float_info.max)
