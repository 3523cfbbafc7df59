"""A quick way to rule symmetry out: a few rounds of colour refinement on hashes, with a bitmap to count the classes.

Lines that are alike always share a hash, and a collision can only merge classes. So the count is a lower bound, and no
symmetry is missed. Most models fall apart into single lines within two or three rounds.
"""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from ._colours cimport column_code, mixed, row_code, total_weight, weight
from ..state._matrix cimport Entry, Line, spend
from ..state._workspace cimport Workspace

# The screen leaves the question to the exact method after so many rounds, or one that adds less than this share.
cdef int MOST_ROUNDS = 8
cdef double SETTLED = 0.01
# With at least this many bits for each line, collisions hide at most 3% of the classes.
cdef Py_ssize_t BITS_PER_LINE = 16


def may_fold(Workspace w, double most_left):
    """False if a fold is sure to leave more than this share of the problem."""
    cdef Py_ssize_t bits = 1 << int(BITS_PER_LINE * max(w.rows_left, w.columns_left, 2)).bit_length()
    cdef uint32_t* bitmap = <uint32_t*>w.scratch(bits // 32 + w.m + w.n, sizeof(uint32_t))
    cdef uint32_t* row_hash = bitmap + bits // 32
    cdef uint32_t* column_hash = row_hash + w.m
    cdef long long total = total_weight(w), rows = 0, columns = 0, before
    cdef int k
    with nogil:
        for k in range(w.m):
            row_hash[k] = <uint32_t>row_code(w, k) if w.rows[k].count else 0
        for k in range(w.n):
            column_hash[k] = <uint32_t>column_code(w, k) if w.columns[k].count else 0
        for _ in range(MOST_ROUNDS):
            before = rows + columns
            columns = rehash(w, w.columns, w.n, column_hash, row_hash, bitmap, bits)
            if rows + columns <= most_left * total:
                rows = rehash(w, w.rows, w.m, row_hash, column_hash, bitmap, bits)
            if rows + columns > most_left * total or rows + columns - before < SETTLED * total:
                break
    return total > 0 and rows + columns <= most_left * total


cdef long long rehash(Workspace w, const Line* lines, int count, uint32_t* own, const uint32_t* crossing,
                      uint32_t* bitmap, Py_ssize_t bits) except -1 nogil:
    """Add to each line's hash those of the lines that it crosses. Returns the weight of the distinct ones."""
    cdef const Entry* entry
    cdef long long distinct = 0
    cdef uint64_t code, place
    cdef uint32_t bit
    cdef int k, p
    memset(bitmap, 0, bits // 8)
    for k in range(count):
        if not lines[k].count:
            continue
        code, entry = own[k], lines[k].entry
        for p in range(lines[k].count):
            code += mixed(crossing[entry[p].index], entry[p].value)
        own[k], place = <uint32_t>code, code & (bits - 1)
        bit = <uint32_t>1 << (place & 31)
        distinct += weight(&lines[k]) * (not bitmap[place >> 5] & bit)
        bitmap[place >> 5] |= bit
    spend(w, w.nonzeros)
    return distinct
