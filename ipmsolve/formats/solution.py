"""Solution files: JSON, which can be read back, CSV for spreadsheets, and a table for people."""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import repeat
from math import inf, isfinite, nan
from typing import Any

import numpy as np

from .. import __version__
from ..errors import OptionError, ReadError
from ..model import Model
from ..result import BASIS_WORDS, Basis, Ranging, Result, Status
from ..runtime.arrays import Floats
from .atomic import FilePath, write_atomically
from .solution_table import solution_table
from .text import csv_cell

SCHEMA = 1
SENSES = ("minimize", "maximize")
# The side of the model on which each status has its ray.
RAY_SIDES = {Status.INFEASIBLE: "rows", Status.UNBOUNDED: "columns"}
# A solution's first bytes tell whether it is worth reading the rest.
HEAD_BYTES = 4096


@dataclass(frozen=True)
class Solution:
    """The content of a solution file, named as in `Result`. A figure that the file gives as null is NaN."""

    status: Status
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


def solution_format(path: FilePath) -> str:
    """ "json", "csv" or "txt", by suffix. A path without one, such as /dev/stdout, gets JSON."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in ("", ".json", ".csv", ".txt"):
        raise OptionError(f"a solution file must end in .json, .csv or .txt, not {suffix!r}")
    return suffix[1:] or "json"


def write_solution(path: FilePath, model: Model, result: Result, *, maximize: bool | None = None) -> None:
    """Write `result` atomically. Give `maximize` if an option overrode the model's sense for the run."""
    if (result.x.size, result.y.size) != (model.columns, model.rows):
        raise ValueError("the result does not belong to this model: their sizes differ")
    form, maximize = solution_format(path), model.maximize if maximize is None else maximize
    if form == "txt":
        write_atomically(path, solution_table(model, result, maximize))
    else:
        write_atomically(path, (_as_csv if form == "csv" else _as_json)(_document(model, result, maximize)))


def read_solution(path: FilePath) -> Solution:
    """Read a JSON solution file, or raise ReadError."""
    file = os.fspath(path)
    try:
        return _solution(_load(file))
    except OSError as error:
        raise ReadError(file, None, error.strerror or str(error)) from None
    except json.JSONDecodeError as error:
        raise ReadError(file, error.lineno, f"not valid JSON: {error.msg} (column {error.colno})") from None
    except (UnicodeError, RecursionError):
        raise ReadError(file, None, "not a JSON solution file") from None
    except ValueError as error:
        raise ReadError(file, None, str(error)) from None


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
    }
    if result.ranging:
        document["ranging"] = {name: _nullable(limits) for name, limits in vars(result.ranging).items()}
    return document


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


def _load(file: str) -> Any:
    with open(file, "rb") as stream:
        head = stream.read(HEAD_BYTES)
        if not head:
            raise ValueError("the file is empty")
        if head.startswith(b"kind,"):
            raise ValueError("this is a CSV solution; only JSON solutions can be read back")
        if head.startswith((b"Model  ", b"Status  ")):
            raise ValueError("this is a table for people; only JSON solutions can be read back")
        if b"{" not in head:
            raise ValueError("not a JSON solution file")
        return json.loads(head + stream.read())


def _solution(document: Any) -> Solution:
    schema = _member(document, "schema")
    if schema != SCHEMA:
        raise ValueError(f"the schema is {schema!r:.40}, but this version of ipmsolve reads schema {SCHEMA}")
    status = Status(_one_of(document, "status", tuple(map(str, Status))))
    objective = _member(document, "objective")
    if not _is_number(objective):
        raise ValueError("objective must be a number or null")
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
    )


def _words(document: Any, side: str, size: int) -> list[str]:
    words = _names(document, f"basis.{side}")
    if len(words) != size:
        raise ValueError(f"basis.{side} has {len(words)} entries for {size} names")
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
    if len(values) != size:
        raise ValueError(f"{place} has {len(values)} entries for {size} names")
    return np.array(values, dtype=np.float64)


def _is_number(value: Any) -> bool:
    return value is None or (type(value) in (int, float) and abs(value) <= sys.float_info.max)
