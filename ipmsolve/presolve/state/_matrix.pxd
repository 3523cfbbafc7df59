from libc.math cimport fabs

from ...runtime._deadline cimport Deadline


cdef struct Entry:
    int index  # the column of a row's entry, the row of a column's
    int twin  # the place of the same entry in line `index`
    double value


cdef struct Line:
    Entry* entry
    int count, capacity
    char removed, queued
    char moved  # it outgrew its share of the pool and has a block of its own


cdef struct Overlap:
    # What a target row holds in the column of one entry of a source row.
    int place  # in the column, or -1
    double value


cdef class Matrix:
    cdef readonly int m, n
    cdef readonly Py_ssize_t nonzeros
    cdef Line* rows
    cdef Line* columns
    cdef list blocks
    cdef object spare
    cdef char* spare_start
    cdef Py_ssize_t spare_size
    cdef Overlap* overlap
    cdef int* scattered
    cdef Deadline deadline
    cdef readonly long long work
    cdef long long next_poll

    cdef void* allocate(self, Py_ssize_t count, size_t item_size) except NULL
    cdef void* scratch(self, Py_ssize_t count, size_t item_size) except NULL
    cdef int poll(self) except -1 nogil
    cdef int find(self, int i, int j) noexcept nogil
    cdef int match(self, int target, int source) except -1 nogil
    cdef int add_matched(self, int target, int source, double factor) except -1 nogil
    cdef int link(self, int i, int j, double value) except -1 nogil
    cdef void move_last(self, int i, int place) noexcept nogil
    cdef void unlink_entry(self, int i, int place) noexcept nogil
    cdef void unlink_row(self, int i) noexcept nogil
    cdef void unlink_column(self, int j) noexcept nogil
    cdef int renumber(self) except -1


cdef inline int spend(Matrix matrix, long long operations) except -1 nogil:
    """Count operations, and poll the deadline now and then."""
    matrix.work += operations
    return matrix.poll() if matrix.work >= matrix.next_poll else 0


cdef inline double add_or_cancel(double a, double b) noexcept nogil:
    """a + b, or 0 if all that is left of them is the rounding error of a few dozen operations."""
    return 0.0 if fabs(a + b) < 1e-14 * fabs(b) else a + b


cdef inline bint is_doubtful(double remainder, double entry) noexcept nogil:
    """Whether an entry has cancelled so nearly, yet not to 0, that what remains is mostly the error of the data."""
    return 0.0 < fabs(remainder) < 1e-6 * fabs(entry)


cdef inline double larger(double a, double b) noexcept nogil:
    """fmax without its call and its care for NaN."""
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double largest_entry(const Line* line) noexcept nogil:
    cdef double largest = 0.0
    cdef int p
    for p in range(line.count):
        largest = larger(largest, fabs(line.entry[p].value))
    return largest
