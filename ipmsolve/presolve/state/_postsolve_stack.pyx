"""The record of the reductions, undone from the last to the first.

Every undo function keeps one promise for any feasible pair (x, y), optimal or not: the restored pair is feasible for
the problem as it stood before the step, with a primal objective no higher and a dual objective no lower. The dual
objective pairs each multiplier with the bound that its sign picks. So the gap never widens, and no undo has to guess
from a tolerance which bounds are active.
"""

from libc.stdlib cimport free

from ...runtime._allocate cimport reallocate


cdef class PostsolveStack:
    """A stack of steps. Each has its undo function, two indices, perhaps a line of the matrix, and some notes."""

    def __dealloc__(self):
        free(self.records)
        free(self.indices)
        free(self.values)

    cdef int push(self, Undo undo, int first, int second, const Line* line) except -1 nogil:
        """Start a step, saving the entries of `line` unless it is NULL."""
        cdef int p, count = line.count if line != NULL else 0
        if self.record_count == self.record_capacity:
            self.records = <Record*>reallocate(self.records, 2 * self.record_capacity + 256, sizeof(Record))
            self.record_capacity = 2 * self.record_capacity + 256
        reserve(self, count)
        self.records[self.record_count] = Record(undo, first, second, count, 0)
        for p in range(count):
            self.indices[self.index_count + p] = line.entry[p].index
            self.values[self.value_count + p] = line.entry[p].value
        self.record_count += 1
        self.index_count += count
        self.value_count += count
        return 0

    cdef int note(self, double number) except -1 nogil:
        """Add a number to the last step."""
        reserve(self, 1)
        self.values[self.value_count] = number
        self.value_count += 1
        self.records[self.record_count - 1].notes += 1
        return 0

    def undo(self, double[::1] x, double[::1] y, double[::1] z, bint vertex):
        """Complete x and y in place. On entry x, y and z hold the reduced problem's values, and 0 elsewhere."""
        cdef Point point = Point(address(x), address(y), address(z), vertex)
        cdef const Record* record
        cdef Step step
        cdef Py_ssize_t k
        step.index, step.value = self.indices + self.index_count, self.values + self.value_count
        with nogil:
            for k in range(self.record_count - 1, -1, -1):
                record = &self.records[k]
                step.first, step.second, step.count = record.first, record.second, record.count
                step.note = step.value - record.notes
                step.value = step.note - record.count
                step.index -= record.count
                record.undo(&step, &point)


cdef double* address(double[::1] vector) noexcept:
    if vector.shape[0] == 0:
        return NULL
    return &vector[0]


cdef inline int reserve(PostsolveStack stack, int count) except -1 nogil:
    """Make room for `count` more values and indices. There are never more indices than values."""
    cdef Py_ssize_t capacity = 2 * (stack.value_count + count) + 1024
    if stack.value_count + count > stack.entry_capacity:
        stack.indices = <int*>reallocate(stack.indices, capacity, sizeof(int))
        stack.values = <double*>reallocate(stack.values, capacity, sizeof(double))
        stack.entry_capacity = capacity
    return 0
