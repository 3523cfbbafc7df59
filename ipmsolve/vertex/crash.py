"""A nonsingular basis that holds as many of some wanted variables as it can."""

import numpy as np

from ..linalg._sparse import Csc
from ..linalg.lu._skeleton import skeleton
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Ints

# A row takes a variable whose weighted entry is at least this share of the largest that is left in it ...
THRESHOLD = 0.1
# ... and keeps its own variable if no more than this share of it is left.
DEPENDENCE = 1e-6
# So does a row with more entries than this many times the root of their total. Every step of the elimination would pass
# over it, while a push or a simplex step gives it another variable in one pivot.
DENSE_ROW = 10.0


def complete_basis(a: Csc, wanted: Ints, weights: Floats, deadline: Deadline) -> Ints:
    """m columns of [A I]: independent ones among the `wanted`, the heavier first, and rows' variables for the rest.

    The elimination runs on the transpose, where the threshold compares the variables that one row could take.
    """
    n, is_row = a.columns, wanted >= a.columns
    # A row whose own variable is among the heaviest needs no other.
    settled = is_row & (weights >= THRESHOLD * weights.max(initial=0.0))
    is_open = np.ones(a.rows, np.bool_)
    is_open[wanted[settled] - n] = False
    columns, units = wanted[~is_row], wanted[is_row & ~settled]
    candidates = a.take_columns(columns).with_units(units - n)
    is_open &= np.bincount(candidates.indices, minlength=a.rows) <= DENSE_ROW * candidates.nonzeros**0.5
    open_rows = np.flatnonzero(is_open)
    candidates = candidates.scaled(np.ones(a.rows), np.concatenate([weights[~is_row], weights[is_row & ~settled]]))
    taken, rows = skeleton(candidates.transpose().take_columns(open_rows), THRESHOLD, DEPENDENCE, deadline)
    basic = n + np.arange(a.rows, dtype=np.int32)
    basic[open_rows[rows]] = np.concatenate([columns, units])[taken]
    return basic
