"""Ever smaller pictures of a graph, made by merging pairs of strongly joined nodes (Karypis and Kumar, 1998)."""

from libc.stdlib cimport free

from ...runtime._allocate cimport reallocate
from .._random cimport random_bits

import numpy as np

cdef enum:
    NONE = -1
    DEGREE_CLASSES = 64

# A level that keeps more than this share of the nodes is not worth making.
cdef double LEAST_SHRINKING = 0.9
# When more than this share of the nodes find no neighbour to merge with, those with a common neighbour are merged.
cdef double MOST_SINGLE = 0.3
# A merged node may weigh this many times the mean of the smallest picture, so that a balanced cut stays possible.
cdef double HEAVIEST = 2.0


cdef void _sequence(const Level* level, uint64_t seed, int* shuffled, int* sequence) noexcept nogil:
    """The nodes by rising degree, as those with few neighbours have few chances, and at random within a degree."""
    cdef int ends[DEGREE_CLASSES + 1]
    cdef int i, k
    for k in range(DEGREE_CLASSES + 1):
        ends[k] = 0
    for i in range(level.size):
        k = <int>(((random_bits(seed, i) >> 32) * <uint64_t>(i + 1)) >> 32)
        shuffled[i] = i
        shuffled[i], shuffled[k] = shuffled[k], i
        ends[_degree_class(level, i) + 1] += 1
    for k in range(DEGREE_CLASSES):
        ends[k + 1] += ends[k]
    for i in range(level.size):
        k = _degree_class(level, shuffled[i])
        sequence[ends[k]] = shuffled[i]
        ends[k] += 1


cdef inline int _degree_class(const Level* level, int i) noexcept nogil:
    return min(level.start[i + 1] - level.start[i], DEGREE_CLASSES - 1)


cdef int _pair_neighbours(const Level* level, const int* sequence, int heaviest, int* mate) noexcept nogil:
    """Give nodes the neighbour for a mate whose edge is strongest for its weight. Returns the number of pairs."""
    cdef int k, i, p, j, best, pairs = 0
    cdef float rating, best_rating
    for k in range(level.size):
        i, best, best_rating = sequence[k], NONE, 0
        if mate[i] != NONE:
            continue
        for p in range(level.start[i], level.start[i + 1]):
            j = level.index[p]
            rating = <float>level.strength[p] * level.strength[p] / level.weight[j]
            rating *= (mate[j] == NONE) & (level.weight[i] + level.weight[j] <= heaviest)
            if rating > best_rating:
                best, best_rating = j, rating
        if best != NONE:
            mate[i], mate[best], pairs = best, i, pairs + 1
    return pairs


cdef int _pair_siblings(const Level* level, const int* sequence, int heaviest, int* waiting, int* mate) noexcept nogil:
    """Pair single nodes that have the same strongest neighbour, as the points of a star do, or none at all."""
    cdef int k, i, p, j, hub, strongest, pairs = 0
    for i in range(level.size + 1):
        waiting[i] = NONE
    for k in range(level.size):
        i, hub, strongest = sequence[k], level.size, 0
        if mate[i] != NONE or 2 * level.weight[i] > heaviest:
            continue
        for p in range(level.start[i], level.start[i + 1]):
            if level.strength[p] > strongest:
                hub, strongest = level.index[p], level.strength[p]
        j, waiting[hub] = waiting[hub], i
        if j != NONE:
            mate[i], mate[j], waiting[hub], pairs = j, i, NONE, pairs + 1
    return pairs


cdef void _contract(const Level* fine, const int* mate, int* slot, Level* coarse) noexcept nogil:
    """Fill `coarse`. slot[c] is where node c stands in the list being written, if it is not before that list."""
    cdef int i, member, p, c, own, begin, at, used = 0, size = 0
    cdef bint is_new
    for i in range(fine.size):
        if mate[i] == NONE or mate[i] > i:
            fine.merged[i], slot[size] = size, NONE
            size += 1
        else:
            fine.merged[i] = fine.merged[mate[i]]
    for i in range(fine.size):
        if NONE != mate[i] < i:
            continue
        own, member, begin = fine.merged[i], i, used
        coarse.start[own], coarse.weight[own] = used, 0
        while True:
            coarse.weight[own] += fine.weight[member]
            for p in range(fine.start[member], fine.start[member + 1]):
                c = fine.merged[fine.index[p]]
                if c != own:  # without a branch on `is_new`, which no processor could predict
                    coarse.index[used], coarse.strength[used], is_new = c, 0, slot[c] < begin
                    at = used if is_new else slot[c]
                    coarse.strength[at] += fine.strength[p]
                    slot[c], used = at, used + is_new
            if member != i or mate[i] == NONE:
                break
            member = mate[i]
    coarse.start[size] = used


cdef class Hierarchy:
    """Level 0 is the symmetric graph given, which must have an edge."""

    def __init__(self, indptr, indices):
        cdef const int[::1] start = indptr, index = indices
        cdef int size = start.shape[0] - 1
        cdef int[::1] ones = np.ones(max(size, index.shape[0]), np.int32), merged = np.empty(size, np.int32)
        self.arrays = start, index, ones, merged
        self.levels[0], self.count = Level(size, <int*>&start[0], <int*>&index[0], &ones[0], &ones[0], &merged[0]), 1

    def __dealloc__(self):
        self.drop_levels(1)

    cdef void drop_levels(self, int count) noexcept nogil:
        """Keep only so many levels."""
        while self.count > count:
            self.count -= 1
            free(self.levels[self.count].start)

    cdef int coarsen(self, int smallest, uint64_t seed, Deadline deadline) except -1 nogil:
        """Add levels until one has at most `smallest` nodes."""
        cdef Level* fine = &self.levels[self.count - 1]
        cdef Py_ssize_t room = fine.size + 1, size, edges
        cdef int* mate = <int*>reallocate(NULL, 3 * room, sizeof(int))
        cdef int* sequence = mate + room
        cdef int* scratch = sequence + room
        cdef int* block
        cdef int i, pairs, heaviest = <int>(HEAVIEST * self.levels[0].size / smallest) + 2
        try:
            while fine.size > smallest and self.count < MAX_LEVELS:
                deadline.poll()
                _sequence(fine, seed * MAX_LEVELS + self.count, scratch, sequence)
                for i in range(fine.size):
                    mate[i] = NONE
                pairs = _pair_neighbours(fine, sequence, heaviest, mate)
                if fine.size - 2 * pairs > MOST_SINGLE * fine.size:
                    pairs += _pair_siblings(fine, sequence, heaviest, scratch, mate)
                size = fine.size - pairs
                if size > LEAST_SHRINKING * fine.size:
                    break
                edges = min(fine.start[fine.size], <long long>size * size) + 1
                block = <int*>reallocate(NULL, 3 * size + 1 + 2 * edges, sizeof(int))
                fine[1] = Level(size=size, start=block, weight=block + size + 1, merged=block + 2 * size + 1,
                                index=block + 3 * size + 1, strength=block + 3 * size + 1 + edges)
                self.count += 1
                _contract(fine, mate, scratch, fine + 1)
                fine += 1
        finally:
            free(mate)
        return 0
