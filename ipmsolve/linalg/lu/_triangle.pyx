"""Solves with a sparse unit triangular matrix, for full and for very sparse right-hand sides."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

import numpy as np

from ...runtime._allocate cimport reallocate
from ._dense_core cimport solve_core, solve_work
from ._storage cimport Lines, Packed, Span

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int lowest_bit(unsigned long long word) { unsigned long k; _BitScanForward64(&k, word); return (int)k; }
    static int highest_bit(unsigned long long word) { unsigned long k; _BitScanReverse64(&k, word); return (int)k; }
    #else
    #define lowest_bit(word) __builtin_ctzll(word)
    #define highest_bit(word) (63 - __builtin_clzll(word))
    #endif
    """
    int lowest_bit(uint64_t word) noexcept nogil
    int highest_bit(uint64_t word) noexcept nogil

cdef enum:
    # Up to this mean length of a column, one loop over all entries beats a loop for each column, whose end the
    # processor cannot predict.
    SHORT_COLUMN = 6
    # What a sparse solve pays, in multiply-adds, to find a nonzero and start on its column, and for each entry there.
    VISIT_WORK = 28
    ENTRY_WORK = 2
    # After this much work for each row, a sparse solve drops its marks and looks at every entry that is left.
    DENSE_WORK = 4
    GROUP_WORDS = (1 << GROUP_BITS) // 64


@cython.final
cdef class Scattered:
    """A vector that is mostly zero, with one bit to mark each entry that the next solve must visit.

    A solve skips 64 zeros with one test, and a whole group of marks with another. That is cheaper than a depth-first
    search for the nonzeros, and it does not follow entries that cancel.
    """

    def __init__(self, int size):
        cdef int groups = (size >> GROUP_BITS) + 1
        self.value = np.zeros(size)
        self.mark = np.zeros(groups * (GROUP_WORDS + 1), np.uint64)
        self.group = self.mark[groups * GROUP_WORDS :]

    cdef void mark_all(self, Packed nonzeros) noexcept nogil:
        cdef int p
        for p in range(nonzeros.count):
            set_mark(&self.mark[0], &self.group[0], nonzeros.index[p])

    cdef void clear(self, Packed nonzeros) noexcept nogil:
        cdef int p
        for p in range(nonzeros.count):
            self.value[nonzeros.index[p]] = 0.0


@cython.final
cdef class Triangle(Lines):
    """The columns of a unit triangular matrix, without the diagonal and without the entries that lie in `core`.

    The owner sets `core`, and `transposed` tells how to read it. A solve deals with it on reaching its columns.
    """

    def __init__(self, int count, bint lower, bint transposed):
        Lines.__init__(self, count)
        self.lower, self.transposed = lower, transposed

    def __dealloc__(self):
        free(self.owner)

    cdef int seal(self, int size) except -1 nogil:
        """Prepare for many solves. The columns must lie in order and without gaps, as `transpose` leaves them.

        Whoever changes them afterwards clears `flat`.
        """
        cdef int k, p
        self.flat = self.used <= SHORT_COLUMN * <long long>size
        if self.flat:
            self.owner = <int*>reallocate(self.owner, self.used, sizeof(int))
            for k in range(size):
                for p in range(self.span[k].start, self.span[k].end):
                    self.owner[p] = k
        return 0

    cdef void solve(self, double* x, int size) noexcept nogil:
        """x = T⁻¹x, for the leading `size` columns."""
        cdef int meeting = self.core.first + (0 if self.lower else self.core.size)
        if self.lower:
            solve_columns(self, x, 0, meeting)
            solve_core(self.core, self.lower, self.transposed, x)
            solve_columns(self, x, meeting, size)
        else:
            solve_columns(self, x, meeting, size)
            solve_core(self.core, self.lower, self.transposed, x)
            solve_columns(self, x, 0, meeting)

    cdef double solve_sparse(self, Scattered x, int size, double negligible, Packed nonzeros) noexcept nogil:
        """x = T⁻¹x, also listed in `nonzeros`, and left without marks. Returns the work done.

        Entries up to `negligible` become 0.
        """
        cdef uint64_t* mark = &x.mark[0]
        cdef uint64_t* group = &x.group[0]
        cdef double* entries = &x.value[0]
        cdef Py_ssize_t groups = (size >> GROUP_BITS) + 1, work = groups, turn, g, step, word, k, meeting = -1
        nonzeros.count = 0
        if self.core.size:
            meeting = self.core.first + (0 if self.lower else self.core.size - 1)
            set_mark(mark, group, meeting)
        for turn in range(groups):
            g = turn if self.lower else groups - 1 - turn
            for step in range(GROUP_WORDS if group[g] else 0):
                word = GROUP_WORDS * g + (step if self.lower else GROUP_WORDS - 1 - step)
                while mark[word]:
                    k = 64 * word + (lowest_bit(mark[word]) if self.lower else highest_bit(mark[word]))
                    if work > DENSE_WORK * <Py_ssize_t>size:
                        memset(mark, 0, groups * GROUP_WORDS * sizeof(uint64_t))
                        memset(group, 0, groups * sizeof(uint64_t))
                        while 0 <= k < size:
                            work += visit(self, k, meeting, negligible, entries, NULL, NULL, nonzeros)
                            k += 1 if self.lower else -1
                        return work
                    work += visit(self, k, meeting, negligible, entries, mark, group, nonzeros)
                    mark[word] ^= <uint64_t>1 << (k & 63)
            work += GROUP_WORDS * group[g]
            group[g] = 0
        return work


cdef inline void solve_columns(Triangle triangle, double* x, int begin, int end) noexcept nogil:
    cdef const int* index = triangle.index
    cdef const int* owner = triangle.owner
    cdef const double* value = triangle.value
    cdef Py_ssize_t step, k, p
    cdef double known
    if not triangle.flat or begin == end:
        for step in range(end - begin):
            k = begin + step if triangle.lower else end - 1 - step
            known = x[k]
            if known != 0.0:
                for p in range(triangle.span[k].start, triangle.span[k].end):
                    x[index[p]] -= value[p] * known
    elif triangle.lower:
        for p in range(triangle.span[begin].start, triangle.span[end - 1].end):
            x[index[p]] -= value[p] * x[owner[p]]
    else:
        for p in range(triangle.span[end - 1].end - 1, triangle.span[begin].start - 1, -1):
            x[index[p]] -= value[p] * x[owner[p]]


cdef inline Py_ssize_t visit(
    Triangle triangle, Py_ssize_t k, Py_ssize_t meeting, double negligible, double* x, uint64_t* mark, uint64_t* group,
    Packed nonzeros
) noexcept nogil:
    """List x[k] and eliminate it, marking what that changes unless `mark` is NULL. Returns the work done."""
    cdef const int* index = triangle.index
    cdef const double* value = triangle.value
    cdef Py_ssize_t p, work = meet_core(triangle, x, mark, group) if k == meeting else 0
    cdef double known = x[k]
    if fabs(known) <= negligible:
        x[k] = 0.0
        return work
    cdef Span span = triangle.span[k]
    nonzeros.index[nonzeros.count], nonzeros.value[nonzeros.count] = k, known
    nonzeros.count += 1
    for p in range(span.start, span.end):
        x[index[p]] -= value[p] * known
        if mark != NULL:
            set_mark(mark, group, index[p])
    return work + VISIT_WORK + ENTRY_WORK * (span.end - span.start)


cdef Py_ssize_t meet_core(Triangle triangle, double* x, uint64_t* mark, uint64_t* group) noexcept nogil:
    """Solve with the core and mark all of it, unless x is 0 there. Returns the work done."""
    cdef int first = triangle.core.first, end = first + triangle.core.size, k = first
    while k < end and x[k] == 0.0:
        k += 1
    if k == end:
        return triangle.core.size
    solve_core(triangle.core, triangle.lower, triangle.transposed, x)
    if mark != NULL:
        for k in range(first, end):
            set_mark(mark, group, k)
    return <Py_ssize_t>solve_work(triangle.core)
