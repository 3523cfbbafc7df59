"""Which columns to eliminate from the Newton system before it is factored.

Eliminating them all gives the normal equations, and none the augmented system. In between, the kept columns K border
the normal matrix of the others, S, in a quasi-definite matrix:

    [ S D⁻¹Sᵀ + E   K ]
    [      Kᵀ      -D ]
"""

from dataclasses import dataclass

import numpy as np

from .._deadline import Deadline
from ..arrays import Ints
from ..linalg._bordered import bordered_graph
from ..linalg._sparse import Csc
from ..linalg.ordering import by_minimum_degree
from ..linalg.symbolic import Graph, Symbolic

# A column is dense if it is longer than this, and than DENSE_RATIO times the mean.
DENSE_LENGTH = 30
DENSE_RATIO = 5
# A graph's indices, and the room that the ordering adds, must fit 32 bits.
MAX_INDICES = 2**30
# Solves that follow a typical factorisation.
SOLVES = 4


@dataclass(frozen=True)
class Reduction:
    """A choice of kept columns, and what it costs in sparse multiply-adds."""

    kept: Ints  # ascending
    symbolic: Symbolic
    assembly_cost: float
    product_cost: float  # of the passes over A in one solve

    @property
    def update_cost(self) -> float:
        return self.assembly_cost + self.symbolic.factor_cost

    @property
    def solve_cost(self) -> float:
        return self.product_cost + self.symbolic.solve_cost

    @property
    def iteration_cost(self) -> float:
        return self.update_cost + SOLVES * self.solve_cost


def dense_columns(a: Csc) -> Ints:
    """The columns that are far longer than the rest, each of which would put a dense block into A Aᵀ."""
    threshold = max(DENSE_LENGTH, DENSE_RATIO * a.nonzeros / max(a.columns, 1))
    return np.flatnonzero(np.diff(a.indptr) > threshold).astype(np.int32)


def reduce_keeping(a: Csc, kept: Ints, deadline: Deadline, limit: int = MAX_INDICES) -> Reduction | None:
    """The reduction that keeps these columns, under minimum degree; None if its graph has over `limit` indices."""
    graph = bordered_graph(a, kept, min(limit, MAX_INDICES), deadline)
    if graph is None:
        return None
    lengths = np.diff(a.indptr).astype(float)
    lengths[kept] = 0
    symbolic = by_minimum_degree(Graph(*graph), deadline)
    return Reduction(kept, symbolic, float(lengths @ lengths / 2 + a.nonzeros), 3.0 * a.nonzeros + 10.0 * a.columns)


def choose_reduction(a: Csc, deadline: Deadline) -> Reduction:
    """The cheapest reduction found."""
    best = reduce_keeping(a, dense_columns(a), deadline)
    if best is None:
        raise MemoryError
    if best.kept.size:
        normal = reduce_keeping(a, best.kept[:0], deadline, 2 * best.symbolic.nonzeros)
        if normal is not None and normal.iteration_cost < 1.2 * best.iteration_cost:
            return normal
    return best
