"""The core of a graph: what is left once a greedy order has eliminated the nodes that cause little fill.

Nearly all the cost of a dear factor lies there. The core is smaller than the graph, often many times, and its
separators are easier to find, so the further orders are sought for it alone.
"""

from typing import NamedTuple

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from ._subgraphs import after_elimination, find_domains
from .symbolic import Graph, Symbolic

# Supernodes of at most this height are eliminated. Taller ones would add more edges to the core than they take from it.
TALLEST = 12


class Core(NamedTuple):
    graph: Graph
    nodes: Ints  # for each of its nodes, that of the whole graph
    eliminated: Ints  # the other nodes of the whole graph, in their order

    def extend(self, order: Ints) -> Ints:
        """An order of the whole graph, from one of the core."""
        return np.concatenate([self.eliminated, self.nodes[order]])


def find_core(symbolic: Symbolic, deadline: Deadline) -> Core:
    order, width, below, parent = symbolic.supernodes
    top = find_domains(width, below, parent, TALLEST)
    domain = np.empty_like(order)
    domain[order] = top.repeat(width)
    nodes = np.flatnonzero(domain < 0).astype(np.int32)
    borders = np.where(top == np.arange(top.size), below, 0).astype(np.int64)
    room = symbolic.graph.indices.size + int(borders @ borders)
    graph = after_elimination(*symbolic.graph, nodes, domain, np.r_[0, borders.cumsum()], room, deadline)
    return Core(Graph(*graph), nodes, order[domain[order] >= 0])
