from ._matrix cimport Line


cdef struct Point:
    # Indexed as in the given problem. z holds the reduced costs of the problem as it stood at the step being undone.
    double* x
    double* y
    double* z
    bint vertex  # where a value is free to choose, a bound is wanted and not the one nearest to 0


cdef struct Step:
    int first, second  # rows or columns, as the undo function reads them
    int count  # of the entries of the saved line
    const int* index
    const double* value
    const double* note


ctypedef void (*Undo)(const Step* step, Point* point) noexcept nogil


cdef struct Record:
    Undo undo
    int first, second, count, notes


cdef class PostsolveStack:
    cdef Record* records
    cdef int* indices
    cdef double* values
    cdef Py_ssize_t record_count, record_capacity, index_count, value_count, entry_capacity

    cdef int push(self, Undo undo, int first, int second, const Line* line) except -1 nogil
    cdef int note(self, double number) except -1 nogil


cdef inline double saved_dot(const Step* step, const double* vector, int skipped) noexcept nogil:
    """The product of a step's saved line with a vector, leaving out the entry with index `skipped`."""
    cdef double total = 0.0
    cdef int p
    for p in range(step.count):
        if step.index[p] != skipped:
            total += step.value[p] * vector[step.index[p]]
    return total
