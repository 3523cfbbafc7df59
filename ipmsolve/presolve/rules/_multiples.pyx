"""Finding the lines of the matrix that are multiples of one another, by hashing."""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from ..state._matrix cimport Entry, spend

import numpy as np


cdef find_multiples(Workspace w, const Line* lines, int count, int width):
    """The lines that have a multiple; for each, the first line of its set; and its ratio to that leader."""
    cdef Py_ssize_t slots = 1 << int(2 * count).bit_length()
    leaders, ratios, marks = np.empty(count, np.int32), np.empty(count), np.zeros(count, np.uint8)
    cdef int[::1] leader = leaders, table = np.full(slots, -1, np.int32)
    cdef uint32_t[::1] tag = np.empty(count, np.uint32)
    cdef double[::1] ratio = ratios, dense = np.zeros(width + 1)
    cdef unsigned char[::1] has_multiple = marks
    cdef uint64_t code
    cdef Py_ssize_t slot
    cdef int k
    with nogil:
        for k in range(count):
            if not lines[k].count:
                continue
            spend(w, lines[k].count)
            code = fingerprint(&lines[k])
            slot, tag[k], leader[k], ratio[k] = code & (slots - 1), code >> 32, k, 1.0
            while table[slot] >= 0 and tag[table[slot]] != tag[k]:
                slot = (slot + 1) & (slots - 1)
            # A line whose tag is taken by one that is not its multiple is left out, which keeps the search linear.
            if table[slot] < 0:
                table[slot] = k
            elif is_multiple(&lines[k], &lines[table[slot]], &dense[0], &ratio[k]):
                leader[k] = table[slot]
                has_multiple[k] = has_multiple[leader[k]] = True
    return np.flatnonzero(marks).astype(np.int32), leaders, ratios


cdef uint64_t fingerprint(const Line* line) noexcept nogil:
    """A hash that depends neither on the order of the entries nor on their common scale."""
    cdef const Entry* first = line.entry
    cdef uint64_t total = 0, code
    cdef uint32_t bits
    cdef float rounded
    cdef int p
    for p in range(1, line.count):
        if line.entry[p].index < first.index:
            first = &line.entry[p]
    cdef double scale = 1.0 / first.value
    for p in range(line.count):
        rounded = <float>(scale * line.entry[p].value)
        memcpy(&bits, &rounded, sizeof(bits))
        code = (<uint64_t>line.entry[p].index << 32 | bits) * 0x9E3779B97F4A7C15ULL
        code = (code ^ code >> 32) * 0x9E3779B97F4A7C15ULL
        total += code ^ code >> 29
    return total


cdef bint is_multiple(const Line* line, const Line* leader, double* dense, double* ratio) noexcept nogil:
    """Whether line = ratio * leader. `dense` is 0 before and after."""
    cdef bint same = True
    cdef double value
    cdef int p
    if line.count != leader.count:
        return False
    for p in range(line.count):
        dense[line.entry[p].index] = line.entry[p].value
    ratio[0] = dense[leader.entry[0].index] / leader.entry[0].value
    for p in range(leader.count):
        value = dense[leader.entry[p].index]
        same &= value != 0.0 and agree(value, ratio[0] * leader.entry[p].value)
    for p in range(line.count):
        dense[line.entry[p].index] = 0.0
    return same
