"""Fill-reducing orders: minimum degree always, and nested dissection where it may repay its cost."""

import numpy as np

from .._deadline import Deadline
from ._amd import minimum_degree
from .symbolic import Graph, Symbolic, analyse

# What METIS takes for each node and each index of a graph, in sparse multiply-adds.
METIS_NODE_COST = 4000.0
METIS_INDEX_COST = 300.0
# The share of the work that it is hoped to save.
METIS_GAIN = 0.3
METIS_SEED = 1


def by_minimum_degree(graph: Graph, deadline: Deadline) -> Symbolic:
    return analyse(graph, minimum_degree(*graph, deadline))


def improved(first: Symbolic, factorizations: int, deadline: Deadline) -> Symbolic:
    """The better of `first` and nested dissection, if so many factorisations justify trying that."""
    graph = first.graph
    effort = METIS_NODE_COST * graph.indptr.size + METIS_INDEX_COST * graph.indices.size
    if METIS_GAIN * factorizations * first.factor_cost < effort:
        return first
    deadline.check()
    return min(first, by_nested_dissection(graph), key=lambda symbolic: symbolic.factor_cost)


def by_nested_dissection(graph: Graph) -> Symbolic:
    import pymetis

    options = pymetis.Options(seed=METIS_SEED)
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(*graph), options=options)
    return analyse(graph, np.asarray(order, np.int32))
