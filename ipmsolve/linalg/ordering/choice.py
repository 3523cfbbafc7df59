"""Fill-reducing orders: a greedy one always, and the dearer ones where they may repay their cost."""

from functools import partial

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime.memory import fits, require
from ._amd import minimum_degree
from .core import find_core
from .dissection import dissect
from .side_by_side import side_by_side
from .symbolic import SOLVES, Graph, Labels, Symbolic, analyse

# What each method takes for a node and for an index of a graph: a greedy order with its analysis, and one dissection.
GREEDY_NODE_COST, GREEDY_INDEX_COST = 400.0, 80.0
DISSECTION_NODE_COST, DISSECTION_INDEX_COST = 1500.0, 250.0
# A greedy search that turns out slow takes this for each list entry that it scans.
SCAN_COST = 4.0
# The share of the work on the factor's dense blocks that dissection is hoped to save.
DISSECTION_GAIN = 0.3
# Likewise for doubling the tries at each separator, from one up to the limit.
RETRY_GAIN, MOST_TRIES = 0.03, 4
# The memory of a greedy search, for each index of its graph.
INDEX_BYTES = 5
# The address space that a thread may keep, with its stack and its own heap. Under a limit, the factor comes first.
THREAD_BYTES = 2**28


def minimum_degree_cost(nodes: int, indices: int) -> float:
    return GREEDY_NODE_COST * nodes + GREEDY_INDEX_COST * indices


def by_minimum_degree(graph: Graph, deadline: Deadline, by_fill: bool = True, patience: float = 1.0) -> Symbolic:
    """By a greedy order, which is always the first. `patience` multiplies the budget of its search."""
    require(INDEX_BYTES * graph.indices.size, "the lists of its ordering")
    order, scanned, hurried = minimum_degree(*graph, deadline, by_fill, None, patience)
    cost = max(minimum_degree_cost(order.size, graph.indices.size), SCAN_COST * scanned)
    return analyse(graph, order, deadline)._replace(search_cost=cost, hurried=hurried)


def improved(first: Symbolic, factorizations: int, deadline: Deadline, threads: int = 1) -> Symbolic:
    """The best of `first`, which is by a greedy order, and the orders that so many factorisations justify trying."""
    stake = factorizations * first.block_cost
    # The core has about the indices of the graph.
    if DISSECTION_GAIN * stake <= _dissection_cost(0, first.graph.indices.size):
        return first
    core = find_core(first, deadline)
    size = core.nodes.size, core.graph.indices.size
    if DISSECTION_GAIN * stake <= _dissection_cost(*size) + minimum_degree_cost(*size):
        return first
    # Retries gain too little to make a factor fit.
    tries, most = 1, MOST_TRIES if fits(first.bytes // 2) else 1
    while tries < most and RETRY_GAIN * stake > tries * _dissection_cost(*size):
        tries *= 2
    threads = threads if fits(first.bytes + threads * THREAD_BYTES) else 1
    stages = dissect(core.graph, tries, threads, deadline)
    # The second is multisection: the parts first, then all the separators as one stage.
    tasks = [partial(_in_stages, core.graph, variant) for variant in (stages, np.minimum(stages, 1))]
    found = side_by_side(tasks, threads, deadline)
    order = core.extend(min(found, key=_cost).supernodes[0])
    return min(first, analyse(first.graph, order, deadline), key=_cost)


def _in_stages(graph: Graph, stages: Labels, deadline: Deadline) -> Symbolic:
    return analyse(graph, minimum_degree(*graph, deadline, True, stages)[0], deadline)


def _dissection_cost(nodes: int, indices: int) -> float:
    return DISSECTION_NODE_COST * nodes + DISSECTION_INDEX_COST * indices


def _cost(symbolic: Symbolic) -> float:
    return symbolic.factor_cost + SOLVES * symbolic.solve_cost
