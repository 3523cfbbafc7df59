"""Which columns to eliminate from the Newton system before it is factored.

Eliminating them all gives the normal equations, and none the augmented system. In between, the kept columns K border
the normal matrix of the others, S, in a quasi-definite matrix:

    [ S D⁻¹Sᵀ + E   K ]
    [      Kᵀ      -D ]
"""

from typing import NamedTuple

import numpy as np

from ...errors import IndexLimitReached
from ...linalg._sparse import Csc
from ...linalg.cholesky._bordered import bordered_graph
from ...linalg.cholesky.dense_part import DENSE_SHARE, SHORTEST
from ...linalg.ordering.choice import by_minimum_degree, minimum_degree_cost
from ...linalg.ordering.symbolic import FLOP_COST, SOLVES, Graph, Symbolic, analyse
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints

# A column is dense if it is longer than this, and than DENSE_RATIO times the mean.
DENSE_LENGTH = 30
DENSE_RATIO = 5
# A graph's indices, and the room that the ordering adds, must fit 32 bits.
MAX_INDICES = 2**30
# A typical run's factorisations, over which more analysis must repay its cost.
EXPECTED_FACTORIZATIONS = 25
# The share of the work that the augmented system is hoped to save, if A has more rows than columns.
TALL_GAIN = 0.15
# It goes first if the other graph has over this many indices for each nonzero of A, and is not small. That graph is
# then ordered only if its indices are at most this share of the first factor's nonzeros.
TALL_RATIO, SMALL_INDICES, LEAN_SHARE = 4, 500_000, 0.3
# The search for an order of that other graph has this share of its usual budget. If it is cut short, it is made again
# in full only if its factor is at most this many times as dear as that of the augmented system.
HURRY, HURRY_LOSS = 0.1, 20.0
# Dense columns are harmless, and are eliminated first, if they make at most this share of the products in A Aᵀ.
# Keeping them is then hoped to save only so much.
HARMLESS_SHARE, KEEPING_GAIN = 0.2, 0.02
# Eliminating the dense columns is given up if it makes a graph that is not small this many times larger.
MOST_GROWTH = 2
# A graph with more indices than this, and than this many for each nonzero of A, is vast. It is never formed, since the
# augmented system holds the same information in two indices a nonzero.
VAST_INDICES, VAST_RATIO = 20_000_000, 20
# Kept columns make the factor less accurate, so more of them must be this many times cheaper.
KEEPING_PENALTY = 1.2
# Beside the factor's own work, a solve passes over A this often, and it and an update pay this for a row or a column.
PRODUCT_PASSES, VECTOR_COST = 3.0, 4.0


class Formulation(NamedTuple):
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
    return (_lengths(a) > threshold).nonzero()[0].astype(np.int32)


def is_tall(a: Csc) -> bool:
    """Whether rows outnumber columns. A column with one entry is as good as a slack."""
    return a.rows > int(np.count_nonzero(_lengths(a) > 1))


def choose_formulation(a: Csc, deadline: Deadline, patience: float = 1.0) -> Formulation:
    """The cheapest formulation found, under a greedy order. The likeliest goes first, and shows if another can win.

    `patience` multiplies the budget of each search for an order.
    """
    lengths, dense = _lengths(a), dense_columns(a)
    tall = is_tall(a)
    harmless = not dense.size or _products(lengths[dense]) <= HARMLESS_SHARE * _products(lengths)
    kept, other = (dense[:0], dense) if harmless else (dense, dense[:0])
    limit = max(TALL_RATIO * a.nonzeros, SMALL_INDICES) if tall else MAX_INDICES
    best = formulation_keeping(a, kept, deadline, limit, patience=min(HURRY, patience) if tall else patience)
    if best is None or (tall and best.symbolic.hurried):
        rival, best = best, formulation_by_order(a, deadline, patience)
        if rival is None and (room := int(LEAN_SHARE * best.symbolic.nonzeros)) > limit:
            rival = formulation_keeping(a, kept, deadline, room, patience=min(HURRY, patience))
        if rival and rival.symbolic.hurried and rival.iteration_cost < HURRY_LOSS * best.iteration_cost:
            rival = _priced(a, kept, by_minimum_degree(rival.symbolic.graph, deadline, True, patience))
        return _better(best, rival)
    stake, indices = EXPECTED_FACTORIZATIONS * best.update_cost, best.symbolic.graph.indices.size
    if dense.size:
        if harmless:
            may_win = KEEPING_GAIN * stake > minimum_degree_cost(a.rows, indices)
        else:
            # The rows of the longest column would be a dense block of the factor.
            least = _assembly_cost(a, other) + FLOP_COST * float(lengths.max()) ** 3 / 3
            may_win = least < KEEPING_PENALTY * best.iteration_cost
        if may_win:
            room = min(2 * best.symbolic.nonzeros, max(MOST_GROWTH * indices, SMALL_INDICES))
            best = _better(best, formulation_keeping(a, other, deadline, room, patience=patience))
    if tall and TALL_GAIN * stake > minimum_degree_cost(a.rows + a.columns, 2 * a.nonzeros):
        best = _better(best, formulation_by_order(a, deadline, patience))
    return best


def formulation_keeping(
    a: Csc, kept: Ints, deadline: Deadline, limit: int = MAX_INDICES, by_fill: bool = True, patience: float = 1.0
) -> Formulation | None:
    """The formulation that keeps these columns; None if its graph has over `limit` indices, or is vast."""
    graph = bordered_graph(a, kept, min(limit, _most_indices(a)), deadline)
    return None if graph is None else _priced(a, kept, by_minimum_degree(Graph(*graph), deadline, by_fill, patience))


def formulation_by_order(a: Csc, deadline: Deadline, patience: float = 1.0) -> Formulation:
    """Order the whole augmented system, and keep the columns that come after one of their rows.

    Where rows far outnumber columns, most rows come first, which amounts to the normal equations of the dual.
    """
    # Equal rows or columns make large supervariables here, which minimum fill takes far too soon.
    whole = formulation_keeping(a, np.arange(a.columns, dtype=np.int32), deadline, by_fill=False, patience=patience)
    if whole is None:
        raise IndexLimitReached("the augmented system has too many entries for 32-bit indices")
    order = whole.symbolic.supernodes[0]
    place = np.empty_like(order)
    place[order] = np.arange(order.size, dtype=np.int32)
    column = np.repeat(whole.kept, _lengths(a))
    is_kept = np.zeros(a.columns, bool)
    is_kept[column[place[a.indices] < place[a.rows + column]]] = True
    if is_kept.all():
        return whole
    kept = whole.kept[is_kept]
    graph = bordered_graph(a, kept, _most_indices(a), deadline)
    if graph is None:
        return whole
    stays = np.concatenate([np.ones(a.rows, bool), is_kept])
    renamed = np.cumsum(stays, dtype=np.int32) - np.int32(1)
    symbolic = analyse(Graph(*graph), renamed[order[stays[order]]], deadline)
    return _priced(a, kept, symbolic._replace(search_cost=whole.symbolic.search_cost, hurried=whole.symbolic.hurried))


def _better(one: Formulation, other: Formulation | None) -> Formulation:
    if other is None:
        return one
    fewer, more = sorted([one, other], key=lambda formulation: formulation.kept.size)
    best = more if KEEPING_PENALTY * more.iteration_cost < fewer.iteration_cost else fewer
    both = one.symbolic.search_cost + other.symbolic.search_cost
    return best._replace(symbolic=best.symbolic._replace(search_cost=both))


def _lengths(a: Csc) -> Ints:
    return a.indptr[1:] - a.indptr[:-1]


def _products(lengths: Ints | Floats) -> float:
    """How many products such columns add to one triangle of A Aᵀ."""
    exact = lengths.astype(float, copy=False)
    return float(exact.dot(exact)) / 2


def _most_indices(a: Csc) -> int:
    return min(max(VAST_INDICES, VAST_RATIO * a.nonzeros), MAX_INDICES)


def _assembly_cost(a: Csc, kept: Ints) -> float:
    # Beyond some length a column goes into a dense product, whose cost does not grow with it.
    lengths = np.minimum(_lengths(a), max(DENSE_SHARE * a.rows, SHORTEST), dtype=float)
    lengths[kept] = 0
    return _products(lengths) + a.nonzeros


def _priced(a: Csc, kept: Ints, symbolic: Symbolic) -> Formulation:
    size = a.rows + a.columns
    products = PRODUCT_PASSES * a.nonzeros + VECTOR_COST * size
    return Formulation(kept, symbolic, _assembly_cost(a, kept) + VECTOR_COST * size, products)
