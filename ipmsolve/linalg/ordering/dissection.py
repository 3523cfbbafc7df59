"""Nested dissection: separators within separators, down to parts that a greedy order does as well on."""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints, Mask
from ._amd import dense_degree
from ._separator import SEPARATOR, separate
from ._subgraphs import induced
from .side_by_side import side_by_side
from .symbolic import Graph, Labels

# A part is left whole if it has at most this many nodes, or this share of the graph's.
SMALL_PART, SMALL_SHARE = 200, 1 / 32
# Uneven cuts could go on for long.
DEEPEST = 16
# The tries at one separator take these in turn: see `separate`. Which is best depends on the graph.
EDGE_SHARES = (0.1, 1.0, 0.0, 0.3)
# The first separator decides the most, and its second try runs on a thread that would be idle.
LEAST_FIRST_TRIES = 2


class _Part(NamedTuple):
    graph: Graph
    nodes: Ints  # in the whole graph


def dissect(graph: Graph, tries: int, threads: int, deadline: Deadline) -> Labels:
    """The stage at which to eliminate each node: 0 in the parts, and higher in each separator than in those below it.

    Each separator is the best of so many tries. The result does not depend on the number of threads.
    """
    size = graph.indptr.size - 1
    dense = np.diff(graph.indptr) > dense_degree(size, graph.indices.size)
    stages = np.where(dense, DEEPEST + 1, 0).astype(np.uint8)
    parts = [_part_of(_Part(graph, np.arange(size, dtype=np.int32)), ~dense)]
    for stage in range(DEEPEST, 0, -1):
        parts = sorted((part for part in parts if part.graph.indices.size), key=lambda part: -part.graph.indices.size)
        count = max(tries, LEAST_FIRST_TRIES) if stage == DEEPEST else tries
        tasks = [
            partial(separate, *part.graph, seed, EDGE_SHARES[seed % len(EDGE_SHARES)])
            for part in parts
            for seed in range(count)
        ]
        cuts, halves = side_by_side(tasks, threads, deadline), []
        for k, part in enumerate(parts):
            side, badness = min(cuts[k * count : (k + 1) * count], key=lambda cut: cut[1])
            if badness < inf:
                stages[part.nodes[side == SEPARATOR]] = stage
                masks = side == 0, side == 1
                halves += [_part_of(part, mask) for mask in masks if mask.sum() > max(SMALL_PART, SMALL_SHARE * size)]
        parts = halves
    return stages


def _part_of(whole: _Part, mask: Mask) -> _Part:
    chosen = np.flatnonzero(mask).astype(np.int32)
    return _Part(Graph(*induced(*whole.graph, chosen)), whole.nodes[chosen])
