"""Fill-reducing orders: minimum degree always, and the dearer ones where they may repay their cost."""

from .._deadline import Deadline
from ._amd import minimum_degree
from .dissection import nested_dissection
from .memory import fits
from .symbolic import SOLVES, Graph, Symbolic, analyse

# What each method takes, with the analysis of its result, for a node and for an index of a graph.
GREEDY_NODE_COST, GREEDY_INDEX_COST = 500.0, 150.0
METIS_NODE_COST, METIS_INDEX_COST = 8000.0, 300.0
METIS_FIXED_COST = 1.5e7  # importing it
# The share of the work that each further try is hoped to save: METIS under one seed after another, and minimum fill.
METIS_GAINS = (0.25, 0.06, 0.03)
MINIMUM_FILL_GAIN = 0.1
# A family of methods that is this many times worse than the other is not tried again.
OUTCLASSED = 1.25
# METIS cannot be interrupted. Above this cost it runs in a process of its own, which can be ended.
LONG_CALL = 1e9


def minimum_degree_cost(nodes: int, indices: int) -> float:
    return GREEDY_NODE_COST * nodes + GREEDY_INDEX_COST * indices


def by_minimum_degree(graph: Graph, deadline: Deadline) -> Symbolic:
    return analyse(graph, minimum_degree(*graph, deadline), deadline)


def improved(first: Symbolic, factorizations: int, deadline: Deadline) -> Symbolic:
    """The best of `first`, which is by minimum degree, and the orders that so many factorisations justify trying."""
    graph, best = first.graph, first
    nodes, indices = graph.indptr.size - 1, graph.indices.size
    if not indices:
        return first
    effort = METIS_FIXED_COST + METIS_NODE_COST * nodes + METIS_INDEX_COST * indices
    for seed, gain in enumerate(METIS_GAINS, start=1):
        if gain * factorizations * best.factor_cost < effort:
            break
        order = nested_dissection(*graph, seed, deadline.check, apart=effort > LONG_CALL)
        dissected = analyse(graph, order, deadline)
        best = min(best, dissected, key=_cost)
        if not fits(best.bytes):
            return best  # further tries gain too little to change that
        if _cost(dissected) > OUTCLASSED * _cost(first):
            break
    repays = MINIMUM_FILL_GAIN * factorizations * best.factor_cost > minimum_degree_cost(nodes, indices)
    if repays and _cost(first) < OUTCLASSED * _cost(best):
        best = min(best, analyse(graph, minimum_degree(*graph, deadline, by_fill=True), deadline), key=_cost)
    return best


def _cost(symbolic: Symbolic) -> float:
    return symbolic.factor_cost + SOLVES * symbolic.solve_cost
