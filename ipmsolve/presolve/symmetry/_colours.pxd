# What the screen and the refinement share: the hashes, and the measure of a partition.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ..state._matrix cimport Line
from ..state._workspace cimport Workspace


cdef inline uint64_t mixed(uint64_t code, double number) noexcept nogil:
    """A hash of both, in which -0 is 0."""
    cdef uint64_t bits
    number += 0.0
    memcpy(&bits, &number, sizeof(bits))
    code = (code + (bits ^ bits >> 32)) * 0x9E3779B97F4A7C15ULL
    code = (code ^ code >> 32) * 0xD6E8FEB86659FD93ULL
    return code ^ code >> 32


cdef inline uint64_t row_code(Workspace w, int i) noexcept nogil:
    return mixed(mixed(w.rows[i].count, w.constraints[i].lower), w.constraints[i].upper)


cdef inline uint64_t column_code(Workspace w, int j) noexcept nogil:
    return mixed(mixed(mixed(w.columns[j].count, w.variables[j].lower), w.variables[j].upper), w.variables[j].cost)


cdef inline long long weight(const Line* line) noexcept nogil:
    """A line's share in the cost of an iteration, in entries. A partition weighs as much as one line of each class."""
    return 8 + line.count


cdef inline long long total_weight(Workspace w) noexcept nogil:
    return 8 * (<long long>w.rows_left + w.columns_left) + 2 * w.nonzeros
