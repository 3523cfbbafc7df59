"""Fill-reducing orders: minimum degree always, and the dearer ones where they may repay their cost."""

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime.arrays import Mask
from ...runtime.memory import fits
from ._amd import minimum_degree
from .dissection import nested_dissection
from .symbolic import SOLVES, Graph, Symbolic, analyse

# What each method takes, with the analysis of its result, for a node and for an index of a graph.
GREEDY_NODE_COST, GREEDY_INDEX_COST = 500.0, 150.0
METIS_NODE_COST, METIS_INDEX_COST = 8000.0, 300.0
METIS_FIXED_COST = 1.5e7  # mostly for importing it
# The share of the work that each further try is hoped to save. METIS is tried under one seed after another.
METIS_GAINS = (0.25, 0.06)
MINIMUM_FILL_GAIN = 0.12
MULTISECTION_GAIN = 0.05
# A method that is this many times worse than the best gets no further tries, nor do its variants.
OUTCLASSED = 1.5
# Multisection keeps the separators of the parts that hold over this share of the nodes.
DOMAIN_SHARE = 0.05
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
    greedy_effort = minimum_degree_cost(nodes, indices)
    metis_effort = METIS_FIXED_COST + METIS_NODE_COST * nodes + METIS_INDEX_COST * indices

    def is_worth(gain: float, effort: float, relative: Symbolic) -> bool:
        return gain * factorizations * best.factor_cost > effort and _cost(relative) < OUTCLASSED * _cost(best)

    def by_minimum_fill(late: Mask | None) -> Symbolic:
        return analyse(graph, minimum_degree(*graph, deadline, by_fill=True, late=late), deadline)

    dissections: list[Symbolic] = []
    for seed, gain in enumerate(METIS_GAINS, start=1):
        if not (indices and is_worth(gain, metis_effort, dissections[0] if dissections else first)):
            break
        order = nested_dissection(*graph, seed, deadline.check, apart=metis_effort > LONG_CALL)
        if order is None:
            break
        dissections.append(analyse(graph, order, deadline))
        best = min(best, dissections[-1], key=_cost)
        if not fits(best.bytes):
            return best  # further tries gain too little to change that
    if is_worth(MINIMUM_FILL_GAIN, greedy_effort, first):
        best = min(best, by_minimum_fill(None), key=_cost)
    if dissections and is_worth(MULTISECTION_GAIN, greedy_effort, dissected := min(dissections, key=_cost)):
        # Multisection: a greedy order within the parts, then among all the separators.
        best = min(best, by_minimum_fill(_separators(dissected)), key=_cost)
    return best


def _separators(dissected: Symbolic) -> Mask:
    """The nodes near the root of the elimination tree."""
    order, width, _, parent = dissected.supernodes
    subtree = width.tolist()
    for node, above in enumerate(parent.tolist()):
        if above >= 0:
            subtree[above] += subtree[node]
    mask = np.empty(order.size, bool)
    mask[order] = np.repeat(np.array(subtree) > DOMAIN_SHARE * order.size, width)
    return mask


def _cost(symbolic: Symbolic) -> float:
    return symbolic.factor_cost + SOLVES * symbolic.solve_cost
