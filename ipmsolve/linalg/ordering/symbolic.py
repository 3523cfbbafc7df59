"""Symbolic analysis: the shape and the cost of a Cholesky factor, known before any of it is allocated."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from ._etree import column_counts, elimination_tree, tally
from ._supernodes import find_supernodes

# Costs are counted in sparse multiply-adds: an indexed load, a product and an indexed store, or about a nanosecond.
# The weights are fitted to the kernels' times on Netlib, Kennington and larger models.
FLOP_COST = 0.035  # of a dense block
SCATTER_COST = 0.7  # one entry of a supernode's update
ENTRY_COST = 3.0  # clearing, assembling and scaling one entry of L
NODE_COST = 60.0  # the loops of one supernode
SOLVE_ENTRY_COST = 0.5  # one entry of L, forward and backward
SOLVE_ROW_COST = 3.0  # one row index of a supernode, likewise
# Solves that follow a typical factorisation.
SOLVES = 4

Labels: TypeAlias = NDArray[np.uint8]  # a small number for each node


class Graph(NamedTuple):
    """The pattern of a symmetric matrix: both triangles without the diagonal, in any order."""

    indptr: Ints
    indices: Ints


class Symbolic(NamedTuple):
    """The factor of a graph under one order."""

    graph: Graph
    supernodes: tuple[Ints, Ints, Ints, Ints]  # see find_supernodes
    nonzeros: int  # of L, with its diagonal
    flops: float  # the sum of the squared column counts
    bytes: int  # about what the factor will occupy
    factor_cost: float  # of a factorisation, in sparse multiply-adds
    block_cost: float  # the part of that which grows faster than the entries do, and which a better order cuts most
    solve_cost: float  # of one forward and one backward solve, likewise
    search_cost: float = 0.0  # of finding and analysing a greedy order, likewise
    hurried: bool = False  # whether that search was cut short, so that a patient one may do several times better

    def without_graph(self) -> "Symbolic":
        """For keeping after the factor has been laid out, when the graph would only take up memory."""
        return self._replace(graph=Graph(np.zeros(1, np.int32), np.zeros(0, np.int32)))


def analyse(graph: Graph, order: Ints, deadline: Deadline) -> Symbolic:
    """The factor that eliminating the nodes of `graph` in `order` gives."""
    order, parent = elimination_tree(*graph, order)
    deadline.check()
    counts = column_counts(*graph, order, parent)
    deadline.check()
    supernodes = find_supernodes(order, parent, counts)
    nonzeros, flops, entries, rows, block_flops, scatter = tally(counts, supernodes[1], supernodes[2])
    block_cost = FLOP_COST * block_flops + SCATTER_COST * scatter
    return Symbolic(
        graph,
        supernodes,
        int(nonzeros),
        flops,
        # The upper halves of the diagonal blocks add under a tenth; a row has its index and at most one update.
        bytes=int(8.8 * entries + 12 * rows),
        factor_cost=block_cost + ENTRY_COST * entries + NODE_COST * supernodes[1].size,
        block_cost=block_cost,
        solve_cost=SOLVE_ENTRY_COST * entries + SOLVE_ROW_COST * rows,
    )
