"""The growing lists of names and numbers that a reader fills, and their sorting into a matrix."""

from libc.string cimport memcmp, memcpy

import numpy as np

from ...model import MAX_SIZE

cdef enum:
    FIRST_CAPACITY = 256  # a power of two, as the hash table needs

cdef unsigned long long FNV_PRIME = 0x100000001b3
# 2^64 over the golden ratio: multiplying by it carries every bit of a hash into the high half.
cdef unsigned long long GOLDEN = 0x9e3779b97f4a7c15


cdef object enlarged(view, Py_ssize_t size):
    old = np.asarray(view)
    new = np.empty(size, old.dtype)
    new[:old.size] = old
    return new


cdef int check_count(Lines lines, int count) except -1:
    if count >= MAX_SIZE:
        raise lines.error(f"the model has more than the limit of {MAX_SIZE} rows, columns or entries")
    return 0


cdef class Entries:
    """A growing list of (owner, key, value), each with the number of the line that gave it."""

    def __init__(self, Lines lines):
        self.lines = lines
        self.owners, self.keys, self.line_numbers = np.empty((3, FIRST_CAPACITY), np.int32)
        self.values = np.empty(FIRST_CAPACITY)
        self.slots = np.empty(FIRST_CAPACITY if lines.exact else 0, np.int32)

    @property
    def owner(self):
        return np.asarray(self.owners)[:self.count]

    @property
    def key(self):
        return np.asarray(self.keys)[:self.count]

    @property
    def value(self):
        return np.asarray(self.values)[:self.count]

    @property
    def line(self):
        return np.asarray(self.line_numbers)[:self.count]

    def long(self):
        """The numbers that their doubles do not give back, by position. There are none unless the reading is exact."""
        return {k: self.number(k) for k in np.flatnonzero(self.slots[:self.count]).tolist()}

    def long_entries(self):
        """The same, each as (owner, key, number)."""
        owners, keys = self.owner, self.key
        return [(int(owners[k]), int(keys[k]), number) for k, number in self.long().items()]

    def number(self, int k):
        """An entry's number, if it is finite and the reading is exact."""
        return self.lines.fraction(self.get(k))

    cdef Number get(self, int k) noexcept nogil:
        cdef Number number
        number.value, number.slot = self.values[k], self.slots[k] if self.lines.exact else 0
        return number

    cdef int add(self, int owner, int key, Number number) except -1 nogil:
        cdef int k = self.count
        if k == self.values.shape[0]:
            self.grow()
        self.owners[k], self.keys[k], self.line_numbers[k] = owner, key, self.lines.number
        self.values[k] = number.value
        if self.lines.exact:
            self.slots[k] = number.slot
        self.count += 1
        return 0

    cdef int grow(self) except -1 with gil:
        check_count(self.lines, self.count)
        self.owners = enlarged(self.owners, 2 * self.count)
        self.keys = enlarged(self.keys, 2 * self.count)
        self.values = enlarged(self.values, 2 * self.count)
        self.line_numbers = enlarged(self.line_numbers, 2 * self.count)
        self.slots = enlarged(self.slots, 2 * self.slots.shape[0])
        return 0


cdef class Names:
    """Numbers names in order of appearance. A name is given as a span of the current line."""

    def __init__(self, Lines lines):
        self.lines = lines
        # Python salts this hash, so no file can be made whose names all collide. The numbering does not depend on it.
        self.seed = abs(hash(__name__))
        self.pool = np.empty(FIRST_CAPACITY, np.uint8)
        self.starts = np.zeros(FIRST_CAPACITY + 1, np.longlong)
        self.hashes = np.empty(FIRST_CAPACITY, np.uint32)
        self.slots = np.full(2 * FIRST_CAPACITY, -1, np.int32)

    def texts(self):
        joined = bytes(self.pool[:self.starts[self.count]]).decode(self.lines.encoding, "backslashreplace")
        return joined.split("\n")[:self.count]

    cdef bint matches(self, int number, Span name) noexcept nogil:
        cdef Py_ssize_t start = self.starts[number], size = name.end - name.start
        if self.starts[number + 1] - 1 - start != size:
            return False
        return size == 0 or memcmp(&self.pool[start], &self.lines.text[name.start], size) == 0

    cdef unsigned int hash(self, Span name) noexcept nogil:
        cdef unsigned long long code = self.seed
        cdef Py_ssize_t at
        for at in range(name.start, name.end):
            code = (code ^ self.lines.text[at]) * FNV_PRIME
        return ((code ^ (code >> 32)) * GOLDEN) >> 32

    cdef Py_ssize_t slot(self, Span name, unsigned int code) noexcept nogil:
        """Where the name is, or else where it would go. The table is at most half full."""
        cdef Py_ssize_t mask = self.slots.shape[0] - 1, at = code & mask
        while self.slots[at] >= 0 and not (self.hashes[self.slots[at]] == code and self.matches(self.slots[at], name)):
            at = (at + 1) & mask
        return at

    cdef int find(self, Span name) noexcept nogil:
        """The name's number, or -1."""
        return self.slots[self.slot(name, self.hash(name))]

    cdef int intern(self, Span name) except -1 nogil:
        """The name's number, which is the next unused one if the name is new."""
        cdef unsigned int code = self.hash(name)
        cdef Py_ssize_t at, start = self.starts[self.count], end = start + name.end - name.start
        if self.count == self.hashes.shape[0] or end >= self.pool.shape[0]:
            self.grow(end + 1)
        at = self.slot(name, code)
        if self.slots[at] < 0:
            if end > start:
                memcpy(&self.pool[start], &self.lines.text[name.start], end - start)
            self.pool[end] = c"\n"
            self.slots[at], self.hashes[self.count], self.starts[self.count + 1] = self.count, code, end + 1
            self.count += 1
        return self.slots[at]

    cdef int grow(self, Py_ssize_t pool_size) except -1 with gil:
        """Make room for one more name, which takes the pool to `pool_size` bytes."""
        cdef Py_ssize_t at, mask = 4 * <Py_ssize_t> self.count - 1
        cdef int number
        if pool_size > self.pool.shape[0]:
            self.pool = enlarged(self.pool, 2 * pool_size)
        if self.count < self.hashes.shape[0]:
            return 0
        check_count(self.lines, self.count)
        self.starts = enlarged(self.starts, 2 * self.count + 1)
        self.hashes = enlarged(self.hashes, 2 * self.count)
        self.slots = np.full(mask + 1, -1, np.int32)
        for number in range(self.count):
            at = self.hashes[number] & mask
            while self.slots[at] >= 0:
                at = (at + 1) & mask
            self.slots[at] = number
        return 0


def by_columns(const int[::1] row, const int[::1] column, const double[::1] values, int rows, int columns):
    """The indptr, indices and data of these entries. Those of one place are added, in the order given."""
    cdef int[::1] order = np.arange(row.shape[0], dtype=np.int32)
    order = counting_sort(counting_sort(order, row, rows), column, columns)
    cdef int[::1] indptr = np.zeros(columns + 1, np.int32), indices = np.empty(row.shape[0], np.int32)
    cdef double[::1] data = np.empty(row.shape[0])
    cdef Py_ssize_t k, entry, count = 0
    with nogil:
        for k in range(order.shape[0]):
            entry = order[k]
            if indptr[column[entry] + 1] and indices[count - 1] == row[entry]:
                data[count - 1] += values[entry]
            else:
                indices[count], data[count] = row[entry], values[entry]
                indptr[column[entry] + 1] += 1
                count += 1
        for k in range(columns):
            indptr[k + 1] += indptr[k]
    return np.asarray(indptr), np.asarray(indices)[:count], np.asarray(data)[:count]


cdef int[::1] counting_sort(const int[::1] order, const int[::1] keys, int size):
    cdef int[::1] starts = np.zeros(size + 1, np.int32), ordered = np.empty(order.shape[0], np.int32)
    cdef Py_ssize_t k
    with nogil:
        for k in range(keys.shape[0]):
            starts[keys[k] + 1] += 1
        for k in range(size):
            starts[k + 1] += starts[k]
        for k in range(order.shape[0]):
            ordered[starts[keys[order[k]]]] = order[k]
            starts[keys[order[k]]] += 1
    return ordered
