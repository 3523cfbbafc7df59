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
from ..linalg.ordering import by_minimum_degree, minimum_degree_cost
from ..linalg.symbolic import SOLVES, Graph, Symbolic, analyse

# A column is dense if it is longer than this, and than DENSE_RATIO times the mean.
DENSE_LENGTH = 30
DENSE_RATIO = 5
# A graph's indices, and the room that the ordering adds, must fit 32 bits.
MAX_INDICES = 2**30
# A typical run's factorisations, over which more analysis must repay its cost.
EXPECTED_FACTORIZATIONS = 25
# The share of the work that the augmented system is hoped to save, if A has more rows than columns and if not.
TALL_GAIN, WIDE_GAIN = 0.5, 0.02
# A graph that may have more indices than this is formed only when the augmented system has set a limit to it.
VAST_GRAPH = 3e8
# Kept columns make the factor less accurate, so more of them must be this many times cheaper.
KEEPING_PENALTY = 1.2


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


def choose_reduction(a: Csc, deadline: Deadline) -> Reduction:
    """The cheapest reduction found, under minimum degree."""
    dense = dense_columns(a)
    vast = 2 * _assembly_cost(a, dense) > VAST_GRAPH
    best = reduce_by_order(a, deadline) if vast else None
    for kept in (dense, dense[:0]) if dense.size else (dense,):
        if best is None:
            best = reduce_keeping(a, kept, deadline)
        elif _assembly_cost(a, kept) < KEEPING_PENALTY * best.iteration_cost:
            best = _better(best, reduce_keeping(a, kept, deadline, 2 * best.symbolic.nonzeros))
    if best is None:
        raise MemoryError
    gain = (TALL_GAIN if a.rows > a.columns else WIDE_GAIN) * EXPECTED_FACTORIZATIONS * best.symbolic.factor_cost
    if not vast and gain > 2 * minimum_degree_cost(a.rows + a.columns, 2 * a.nonzeros):
        best = _better(best, reduce_by_order(a, deadline))
    return best


def reduce_keeping(a: Csc, kept: Ints, deadline: Deadline, limit: int = MAX_INDICES) -> Reduction | None:
    """The reduction that keeps these columns; None if its graph has over `limit` indices."""
    graph = bordered_graph(a, kept, min(limit, MAX_INDICES), deadline)
    return None if graph is None else _priced(a, kept, by_minimum_degree(Graph(*graph), deadline))


def reduce_by_order(a: Csc, deadline: Deadline) -> Reduction | None:
    """Order the whole augmented system, and keep the columns that come after one of their rows.

    Where rows far outnumber columns, most rows come first, which amounts to the normal equations of the dual.
    """
    whole = reduce_keeping(a, np.arange(a.columns, dtype=np.int32), deadline)
    if whole is None:
        return None
    order = whole.symbolic.supernodes[0]
    place = np.argsort(order).astype(np.int32)
    column = np.repeat(whole.kept, np.diff(a.indptr))
    is_kept = np.zeros(a.columns, bool)
    is_kept[column[place[a.indices] < place[a.rows + column]]] = True
    kept = whole.kept[is_kept]
    graph = bordered_graph(a, kept, MAX_INDICES, deadline)
    if graph is None:
        return whole
    stays = np.concatenate([np.ones(a.rows, bool), is_kept])
    renamed = np.cumsum(stays, dtype=np.int32) - np.int32(1)
    return _priced(a, kept, analyse(Graph(*graph), renamed[order[stays[order]]], deadline))


def _better(one: Reduction, other: Reduction | None) -> Reduction:
    if other is None:
        return one
    fewer, more = sorted([one, other], key=lambda reduction: reduction.kept.size)
    return more if KEEPING_PENALTY * more.iteration_cost < fewer.iteration_cost else fewer


def _assembly_cost(a: Csc, kept: Ints) -> float:
    lengths = np.diff(a.indptr).astype(float)
    lengths[kept] = 0
    return float(lengths @ lengths / 2 + a.nonzeros)


def _priced(a: Csc, kept: Ints, symbolic: Symbolic) -> Reduction:
    return Reduction(kept, symbolic, _assembly_cost(a, kept), 3.0 * a.nonzeros + 10.0 * a.columns)
