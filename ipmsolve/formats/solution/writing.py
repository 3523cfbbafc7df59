"""Writes a solution in the format that the suffix names. JSON and CSV are made from one document."""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable
from itertools import repeat
from math import isfinite
from typing import Any

from ... import __version__
from ...errors import OptionError
from ...model import Model
from ...result import Exact, Result
from ...runtime.arrays import Floats
from ..atomic import FilePath, write_atomically
from ..suffixes import SOLUTION_SUFFIXES
from ..text import csv_cell
from .content import RAY_SIDES, SCHEMA, SENSES
from .table import solution_table


def _format(path: FilePath) -> str:
    """By suffix: "json", "csv", "txt" or "sol". A path without one, such as /dev/stdout, gets JSON."""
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
    form, maximize = _format(path), model.maximize if maximize is None else maximize
    if form == "txt":
        write_atomically(path, solution_table(model, result, maximize))
    elif form == "sol":
        from ..exchange.highs import solution_lines

        write_atomically(path, "\n".join([*solution_lines(model, result), ""]))
    elif form == "csv":
        write_atomically(path, _as_csv(_document(model, result, maximize)))
    else:
        write_atomically(path, _as_json(_document(model, result, maximize) | {"exact": _proof(result.exact)}))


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
