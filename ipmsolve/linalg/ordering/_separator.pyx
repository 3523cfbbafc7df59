"""A small set of nodes that parts a graph into two sides of like weight.

A cut is found in the smallest picture of the graph, and improved in each finer one by the moves of Fiduccia and
Mattheyses (1982): the best move is made even if it loses, and the moves after the best state seen are undone. In a
coarse picture nearly every node touches the other side, so there a cut is one of edges. It becomes one of nodes later.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ...runtime._deadline cimport Deadline
from .._random cimport random_bits
from ._coarsening cimport Hierarchy, Level
from ._heap cimport Entry, Heap, clear, pop, set_key

import numpy as np

cpdef enum:
    SEPARATOR = 2  # the sides are 0 and 1

cdef enum:
    SMALLEST = 60  # nodes of the smallest picture
    STARTS = 4  # cuts that are tried in it
    MAX_PASSES = 8  # in one picture
    # A pass over edges ends after a move in every so many nodes has failed to beat its best state, within two limits.
    NODES_PER_LOSS = 50
    LEAST_EDGE_LOSSES = 15
    MOST_EDGE_LOSSES = 100
    # Likewise for a pass over a separator, with so many moves for each node in it.
    LOSSES_PER_MEMBER = 3
    MOST_NODE_LOSSES = 300

# The share of the weight that one side may have without penalty. Uneven separators are often far smaller, but a cut of
# edges is a mere guide to a separator, and an even one leaves that the most room.
cdef double LARGEST_SIDE = 0.85
cdef double EDGE_SIDE = 0.6
cdef double PENALTY = 10.0  # for the share beyond that
cdef double EDGE_LIMIT = 0.65  # the share that no move over edges may exceed
cdef double HOPELESS = 2.0  # a pass over a separator ends when it is this many times worse than its best state
cdef double EMPTY_CUT = 0.1  # added to each cut, so that the most even of several empty ones is the best


cdef inline double _badness(double cut, double one, double other, double largest) noexcept nogil:
    """The size of a cut for what it parts, and more where one side has over the `largest` share."""
    if one == 0 or other == 0:
        return INFINITY
    cdef double excess = max(max(one, other) / (one + other) - largest, 0.0)
    return (cut + EMPTY_CUT) / (one * other) * (1 + PENALTY * excess)


cdef class _Cut:
    cdef const Level* level
    cdef unsigned char* side
    cdef unsigned char* moved
    cdef int* gain
    cdef int* bond  # of each node, the strength of all its edges
    cdef int* log  # the moves of a pass, with room for two of each node
    cdef int* members  # of the separator
    cdef Heap heap
    cdef int weights[3]
    cdef int edges, member_count
    cdef object arrays

    def __init__(self, unsigned char[::1] side):
        cdef Py_ssize_t size = side.shape[0]
        cdef int[:, ::1] work = np.zeros((8, size + 1), np.int32)
        cdef unsigned char[::1] moved = np.zeros(size, np.uint8)
        self.arrays, self.side, self.moved = (side, work, moved), &side[0], &moved[0]
        self.gain, self.bond, self.members, self.log = &work[0, 0], &work[1, 0], &work[2, 0], &work[3, 0]
        self.heap = Heap(0, <Entry*>&work[5, 0], &work[7, 0])

    cdef void weigh(self) noexcept nogil:
        cdef int i
        self.weights[0] = self.weights[1] = self.weights[SEPARATOR] = self.member_count = 0
        for i in range(self.level.size):
            self.weights[self.side[i]] += self.level.weight[i]
            self.members[self.member_count] = i
            self.member_count += self.side[i] == SEPARATOR

    cdef void project(self) noexcept nogil:
        """Go to the next finer level. No node has a lower number there, so this can be done in place."""
        cdef int i
        self.level -= 1
        for i in range(self.level.size - 1, -1, -1):
            self.side[i] = self.side[self.level.merged[i]]

    cdef void count_edges(self) noexcept nogil:
        """Set `edges`, the strength of the cut, and `gain`, by how much that falls if a node changes sides."""
        cdef const Level* level = self.level
        cdef int i, p, bond, across
        self.weigh()
        self.edges = 0
        for i in range(level.size):
            bond = across = 0
            for p in range(level.start[i], level.start[i + 1]):
                bond += level.strength[p]
                across += level.strength[p] * self.side[level.index[p]]
            if self.side[i]:
                across = bond - across
                self.edges += across
            self.bond[i], self.gain[i] = bond, 2 * across - bond

    cdef inline double edge_badness(self) noexcept nogil:
        return _badness(self.edges, self.weights[0], self.weights[1], EDGE_SIDE)

    cdef inline void flip(self, int i, bint queueing) noexcept nogil:
        """Move node i to the other side. Only nodes that have not moved in this pass are queued."""
        cdef const Level* level = self.level
        cdef int p, j, to = 1 - self.side[i]
        self.side[i], self.edges, self.gain[i] = to, self.edges - self.gain[i], -self.gain[i]
        self.weights[to] += level.weight[i]
        self.weights[1 - to] -= level.weight[i]
        for p in range(level.start[i], level.start[i + 1]):
            j = level.index[p]
            self.gain[j] += level.strength[p] * (4 * (self.side[j] ^ to) - 2)
            if queueing and not self.moved[j]:
                set_key(&self.heap, j, self.gain[j])

    cdef void grow(self, int first) noexcept nogil:
        """Start afresh: side 0 grows from one node to half the weight, by the nodes that cut the fewest edges."""
        cdef int i, size = self.level.size
        memset(self.side, 1, size)
        memset(self.moved, 0, size)
        self.count_edges()
        while self.weights[0] < self.weights[1]:
            while self.moved[first]:
                first = (first + 1) % size
            i = pop(&self.heap) if self.heap.size else first
            self.moved[i] = True
            self.flip(i, True)
        clear(&self.heap)

    cdef bint edge_pass(self) noexcept nogil:
        """Returns whether the cut got better."""
        cdef int i, moves = 0, kept = 0, size = self.level.size
        cdef int patience = min(max(size // NODES_PER_LOSS, LEAST_EDGE_LOSSES), MOST_EDGE_LOSSES)
        cdef double best = self.edge_badness(), most = EDGE_LIMIT * (self.weights[0] + self.weights[1])
        memset(self.moved, 0, size)
        for i in range(size):
            if self.gain[i] > -self.bond[i]:
                set_key(&self.heap, i, self.gain[i])
        while self.heap.size and moves - kept < patience:
            i = pop(&self.heap)
            if self.weights[1 - self.side[i]] + self.level.weight[i] > most:
                continue
            self.moved[i], self.log[moves], moves = True, i, moves + 1
            self.flip(i, True)
            if self.edge_badness() < best:
                best, kept = self.edge_badness(), moves
        clear(&self.heap)
        while moves > kept:
            moves -= 1
            self.flip(self.log[moves], False)
        return kept > 0

    cdef void refine_edges(self) noexcept nogil:
        cdef int _
        for _ in range(MAX_PASSES):
            if not self.edge_pass():
                break

    cdef void start(self, uint64_t seed) noexcept nogil:
        """The best of a few cuts of edges, grown from different nodes."""
        cdef int k, size = self.level.size
        cdef double best = INFINITY
        for k in range(STARTS):
            self.grow(random_bits(seed, k) % size)
            self.refine_edges()
            if k == 0 or self.edge_badness() < best:
                best = self.edge_badness()
                memcpy(self.log + size, self.side, size)
        memcpy(self.side, self.log + size, size)
        self.count_edges()

    cdef void take_boundary(self) noexcept nogil:
        """Turn the cut of edges into one of nodes: the lighter of its two borders."""
        cdef int i, lighter
        cdef int[2] border = [0, 0]
        for i in range(self.level.size):
            border[self.side[i]] += self.level.weight[i] * (self.gain[i] > -self.bond[i])
        lighter = border[1] < border[0]
        for i in range(self.level.size):
            if self.side[i] == lighter and self.gain[i] > -self.bond[i]:
                self.side[i] = SEPARATOR

    cdef inline double node_badness(self) noexcept nogil:
        return _badness(self.weights[SEPARATOR], self.weights[0], self.weights[1], LARGEST_SIDE)

    cdef inline void put(self, int i, int side) noexcept nogil:
        self.weights[self.side[i]] -= self.level.weight[i]
        self.weights[side] += self.level.weight[i]
        self.side[i] = side

    cdef inline void rate(self, int i, int other, bint is_new) noexcept nogil:
        """Queue node i of the separator by the weight saved if it leaves, and its neighbours on `other` enter."""
        cdef const Level* level = self.level
        cdef int p, j, gain = level.weight[i]
        for p in range(level.start[i], level.start[i + 1]):
            j = level.index[p]
            gain -= level.weight[j] * (self.side[j] == other)
            if is_new and self.heap.place[j]:
                self.gain[j] += level.weight[i]
                set_key(&self.heap, j, self.gain[j])
        self.gain[i] = gain
        set_key(&self.heap, i, gain)

    cdef bint node_pass(self, int to) noexcept nogil:
        """Push the separator away from side `to`. Returns whether it got better."""
        cdef const Level* level = self.level
        cdef int i, p, j, other = 1 - to, moves = 0, kept = 0, losses = 0
        cdef int patience = min(LOSSES_PER_MEMBER * <long long>self.member_count, MOST_NODE_LOSSES)
        cdef double best = self.node_badness()
        for p in range(self.member_count):
            self.rate(self.members[p], other, False)
        while self.heap.size and losses < patience and self.weights[other]:
            i = pop(&self.heap)
            self.put(i, to)
            self.log[moves], moves, losses = i, moves + 1, losses + 1
            for p in range(level.start[i], level.start[i + 1]):
                j = level.index[p]
                if self.side[j] == other:
                    self.put(j, SEPARATOR)
                    self.log[moves], moves = j, moves + 1
                    self.rate(j, other, True)
            if self.node_badness() < best:
                best, kept, losses = self.node_badness(), moves, 0
            elif self.node_badness() > HOPELESS * best:
                break
        clear(&self.heap)
        while moves > kept:
            moves -= 1
            i = self.log[moves]
            self.put(i, SEPARATOR if self.side[i] == to else other)
        if kept:
            self.weigh()
        return kept > 0

    cdef void refine_nodes(self) noexcept nogil:
        self.weigh()
        cdef int k, failures = 0, to = self.weights[1] < self.weights[0]
        for k in range(MAX_PASSES):
            failures = 0 if self.node_pass(to ^ (k & 1)) else failures + 1
            if failures == 2:
                break


def separate(indptr, indices, uint64_t seed, double edge_share, Deadline deadline):
    """(side, badness): 0, 1 or SEPARATOR for each node of a symmetric graph with an edge, and less for a better cut.

    The cut is one of edges in the pictures that have at most `edge_share` of the nodes.
    """
    side = np.empty(indptr.size - 1, np.uint8)
    cdef Hierarchy hierarchy = Hierarchy(indptr, indices)
    cdef _Cut cut = _Cut(side)
    cdef const Level* finest = hierarchy.levels
    with nogil:
        hierarchy.coarsen(SMALLEST, seed, deadline)
        cut.level = finest + hierarchy.count - 1
        cut.start(seed)
        while cut.level != finest and (cut.level - 1).size <= edge_share * finest.size:
            deadline.poll()
            cut.project()
            cut.count_edges()
            cut.refine_edges()
        cut.take_boundary()
        cut.refine_nodes()
        while cut.level != finest:
            deadline.poll()
            cut.project()
            cut.refine_nodes()
    return side, cut.node_badness()
