"""The columns of A that fill so much of the factor's last supernode that they are best multiplied as one block."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, Longs
from .._sparse import Csc
from ._left_looking import PADDING
from ._panels import Panels

# The share of those rows from which a column is cheaper in a dense product, zeros and all.
DENSE_SHARE = 0.3
# Shorter columns are quick either way.
SHORTEST = 8


class DensePart(NamedTuple):
    columns: Longs  # of A
    first: int  # the column of L at which the last supernode starts
    values: Floats  # by columns, on the rows from `first` on
    weights: Floats  # negated, since a panel subtracts its updates


def split_dense(a: Csc, kept: Ints, layout: Panels) -> tuple[Csc, DensePart]:
    """A with those columns emptied, and the columns themselves."""
    height, first = layout.last_width, layout.size - layout.last_width
    if height < SHORTEST:
        return a, DensePart(np.empty(0, np.int64), layout.size, np.empty(0), np.empty(0))
    lengths = a.indptr[1:] - a.indptr[:-1]
    chosen = lengths >= max(DENSE_SHARE * height, SHORTEST)
    chosen[kept] = False
    if chosen.any():
        chosen[np.repeat(np.arange(a.columns, dtype=np.int32), lengths)[(layout.place < first)[a.indices]]] = False
    columns = np.flatnonzero(chosen)
    values = np.zeros(height * columns.size + PADDING)
    if columns.size:
        taken = np.repeat(chosen, lengths)
        starts = np.repeat(height * np.arange(columns.size) - first, lengths[columns])
        values[starts + layout.place[a.indices[taken]]] = a.data[taken]
        a = a.without_columns(columns)
    return a, DensePart(columns, first if columns.size else layout.size, values, np.empty(columns.size))
