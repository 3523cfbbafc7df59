"""Checks the JSON of a solution file field by field."""

import sys
from math import inf, nan
from typing import Any

import numpy as np

from ...result import BASIS_WORDS, Basis, Ranging, Status
from ...runtime.arrays import Floats
from .content import RAY_SIDES, SCHEMA, SENSES, Solution


def solution_of(document: Any) -> Solution:
    """Raises ValueError, naming the field at fault."""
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
