"""Puts what a solution file lists into the order of a model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model import Model
from ...result import Basis, Status
from ..solution import Solution
from ..text import quoted
from .matching import NO_ROW, listed_basis, naming_of


def in_order_of(model: Model, stated: Solution) -> Solution:
    """Raises ValueError unless the solution has each of the model's names once, and no other."""
    if stated.format != "json":
        return _in_terms_of(model, stated)
    rows = _positions("row", model.row_names, stated.row_names)
    columns = _positions("column", model.col_names, stated.col_names)
    of_ray = rows if stated.status == Status.INFEASIBLE else columns
    ray = None if stated.ray is None else stated.ray[of_ray]
    x, z, y, activity = stated.x[columns], stated.z[columns], stated.y[rows], stated.activity[rows]
    basis = stated.basis and Basis([stated.basis.columns[k] for k in columns], [stated.basis.rows[k] for k in rows])
    proof = stated.proof and stated.proof | {
        key: stated.proof[key] and [stated.proof[key][k] for k in order]
        for key, order in (("x", columns), ("y", rows), ("ray", of_ray))
    }
    return replace(stated, x=x, z=z, y=y, activity=activity, ray=ray, basis=basis, ranging=None, proof=proof)


def _positions(kind: str, wanted: Sequence[str], given: Sequence[str]) -> list[int]:
    place = {name: k for k, name in enumerate(given)}
    faults = (
        ("is in the model but not in the solution", (name for name in wanted if name not in place)),
        ("is in the solution but not in the model", iter(sorted(place.keys() - set(wanted)))),
        ("is in the solution more than once", (name for name, count in Counter(given).items() if count > 1)),
    )
    for fault, names in faults:
        if (name := next(names, None)) is not None:
            raise ValueError(f"{kind} {quoted(name)} {fault}")
    return [place[name] for name in wanted]


def _in_terms_of(model: Model, stated: Solution) -> Solution:
    """Another solver's solution in the model's order, without extra columns, and with NaN for what it omits."""
    naming = naming_of(model, stated.row_names, stated.col_names)
    rows, columns = naming.filled("row", stated.row_names), naming.filled("column", stated.col_names)
    extras = [naming.row_of_extra(name) for name in columns]
    kept = [k for k, row in enumerate(extras) if row is None]
    given = set(columns)
    is_partial = stated.is_sparse or (stated.format == "highs" and not columns)
    omitted = [name for name in naming.names["column"] if name not in given] if is_partial else []
    rest = np.full(len(omitted), 0.0 if stated.is_sparse else np.nan)
    x, z = np.r_[stated.x[kept], rest], np.r_[stated.z[kept], rest * np.nan]
    col_order = _positions("column", naming.names["column"], [*(columns[k] for k in kept), *omitted])
    activity, y = np.full((2, model.rows), np.nan)
    if rows:
        row_order = _positions("row", naming.names["row"], rows)
        activity, y = stated.activity[row_order], stated.y[row_order]
    for k, row in enumerate(extras):
        if row is not None and row != NO_ROW:
            activity[row] += stated.x[k]
    basis = stated.basis and listed_basis(
        model, list(zip(rows, stated.basis.rows, strict=True)), list(zip(columns, stated.basis.columns, strict=True))
    )
    stated = replace(stated, row_names=model.row_names, col_names=model.col_names)
    return replace(stated, x=x[col_order], z=z[col_order], activity=activity, y=y, basis=basis)
