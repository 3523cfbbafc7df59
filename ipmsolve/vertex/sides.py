"""Where each variable of the tableau stands, and the words of a `Basis` for that."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import ModelError
from ..result import Basis
from ..runtime.arrays import Floats
from ._tableau import Sides

Codes: TypeAlias = NDArray[np.int8]

# A row's variable is its negated activity, so its sides are the other way round.
COLUMN_SIDES = {"basic": Sides.basic, "lower": Sides.lower, "upper": Sides.upper, "free": Sides.free}
ROW_SIDES = COLUMN_SIDES | {"lower": Sides.upper, "upper": Sides.lower}
COLUMN_WORDS, ROW_WORDS = (
    np.array(sorted(sides, key=sides.__getitem__), object) for sides in (COLUMN_SIDES, ROW_SIDES)
)


def check_basis(basis: object, rows: int, columns: int) -> None:
    """Raise ModelError unless this is a basis of a model of the given size."""
    if not isinstance(basis, Basis):
        raise ModelError(f"start must be a Basis, such as result.basis, not {type(basis).__name__}")
    if (len(basis.rows), len(basis.columns)) != (rows, columns):
        sizes = f"{len(basis.rows)} rows and {len(basis.columns)} columns, not {rows} and {columns}"
        raise ModelError(f"the basis is one of another model: it has {sizes}")
    for word in {*basis.rows, *basis.columns} - COLUMN_SIDES.keys():
        raise ModelError(f"the basis has the entry {word!r}; each must be one of {', '.join(COLUMN_SIDES)}")


def sides_of(basis: Basis, size: int) -> Codes:
    """Variables beyond those of `basis` are basic."""
    listed = bytes(map(COLUMN_SIDES.__getitem__, basis.columns)) + bytes(map(ROW_SIDES.__getitem__, basis.rows))
    return np.frombuffer(listed.ljust(size, bytes([Sides.basic])), np.int8)


def basis_words(side: Codes, reduced: Floats, columns: int, rows: int) -> Basis:
    """A fixed variable is on the bound that its reduced cost belongs to, and on its lower one if that is 0."""
    on_upper = np.concatenate([reduced[:columns] < 0, reduced[columns:] <= 0])
    side = np.where(side == Sides.fixed, np.where(on_upper, Sides.upper, Sides.lower), side)
    return Basis(COLUMN_WORDS[side[:columns]].tolist(), ROW_WORDS[side[columns : columns + rows]].tolist())


def natural_sides(side: Codes, value: Floats, lower: Floats, upper: Floats) -> Codes:
    """A nonbasic variable keeps its side if it has that bound, and otherwise takes the bound nearest to its value."""
    has_lower, has_upper = lower > -np.inf, upper < np.inf
    fixed = lower == upper
    suits = np.where(
        fixed, side == Sides.fixed, ((side == Sides.lower) & has_lower) | ((side == Sides.upper) & has_upper)
    )
    odd = np.flatnonzero(~suits & (side != Sides.basic))
    if odd.size:
        side = side.copy()
        nearest = np.where(value[odd] - lower[odd] <= upper[odd] - value[odd], Sides.lower, Sides.upper)
        side[odd] = np.where(fixed[odd], Sides.fixed, np.where(has_lower[odd] | has_upper[odd], nearest, Sides.free))
    return side


def resting_values(side: Codes, value: Floats, lower: Floats, upper: Floats) -> Floats:
    """`value` with each nonbasic variable on its bound, or at 0 if it has none."""
    nonbasic = np.where(side == Sides.upper, upper, np.where(side == Sides.free, 0.0, lower))
    return np.where(side == Sides.basic, value, nonbasic)
