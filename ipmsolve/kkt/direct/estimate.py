"""A quick lower bound on the cost of a Cholesky factor, from that of a sample of the rows.

Take a random share f of the rows. Under the best order of the whole matrix, the sample's factor has f of the columns,
each at most about f times as long. So the whole takes at least 1/f³ times the flops of the sample under its best order.
The bound is close where the rows are linked at random, which is where a full analysis is slow and of no use, and it
is next to nothing where they are linked locally.
"""

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.ordering.symbolic import FLOP_COST
from ...runtime._deadline import Deadline
from .formulation import dense_columns, formulation_keeping, is_tall

# A factor is dear when an iteration with it costs this many multiply-adds for each nonzero, row and column of A,
# which is what a hard iteration of an iterative path costs.
DEAR = 1000.0
# A sampled row should have about this many neighbours in the sample. With under half of that, the sample falls apart.
NEIGHBOURS = 6.0
# The sample has at least this many rows, or chance would decide, and at most this share, or it would save little.
FEWEST_ROWS, MOST_SHARE = 1000, 0.25
# With fewer nonzeros than this, the full analysis is quick enough.
FEW_NONZEROS = 100_000
# A bound below this for each nonzero decides nothing, and is not worth a second sample.
NEGLIGIBLE = 100.0


def least_factor_cost(a: Csc, deadline: Deadline) -> float:
    """In sparse multiply-adds; 0 if nothing is known. A tall matrix may have the normal equations of its dual."""
    if a.nonzeros < FEW_NONZEROS:
        return 0.0
    by_columns = _of_normal_matrix(a.transpose(), a, deadline) if is_tall(a) else np.inf
    if by_columns < NEGLIGIBLE * a.nonzeros:
        return 0.0
    return min(by_columns, _of_normal_matrix(a, a.transpose(), deadline))


def _of_normal_matrix(a: Csc, by_rows: Csc, deadline: Deadline) -> float:
    """Dense columns are left out, since a formulation may keep them."""
    if a.rows < FEWEST_ROWS / MOST_SHARE:
        return 0.0
    dense, lengths = dense_columns(a), np.diff(a.indptr).astype(float)
    lengths[dense] = 0
    degree = float(lengths @ (lengths - 1)) / a.rows
    if MOST_SHARE * degree < NEIGHBOURS / 2:
        return 0.0
    share = min(max(NEIGHBOURS / degree, FEWEST_ROWS / a.rows), MOST_SHARE)
    sample = by_rows.take_columns(np.flatnonzero(_scrambled(a.rows) < share * 2**32)).transpose()
    linking = np.diff(sample.indptr) > 1
    linking[dense] = False
    found = formulation_keeping(sample.take_columns(np.flatnonzero(linking)), dense[:0], deadline)
    # Each column's own entry and first neighbours would be counted 1/f² times too often.
    return 0.0 if found is None else FLOP_COST * max(found.symbolic.flops - 3 * found.symbolic.nonzeros, 0) / share**3


def _scrambled(count: int) -> np.ndarray[tuple[int], np.dtype[np.uint32]]:
    """Numbers that look random, and are the same with every NumPy."""
    bits = np.arange(count, dtype=np.uint32)
    for _ in range(2):
        bits *= np.uint32(2654435769)  # 2³² over the golden ratio
        bits ^= bits >> np.uint32(15)
    return bits
