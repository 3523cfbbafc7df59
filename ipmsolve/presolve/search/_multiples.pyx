"""Finding the lines of the matrix that are multiples of one another, by hashing."""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ..state._matrix cimport Entry, spend


cdef struct Slot:
    uint32_t tag
    int line  # -1 if the slot is empty


cdef struct Link:
    # Each set is a list that starts at its first line and goes on from its last line backward.
    double ratio
    int next, set_size  # the size is 0 except at the first line


cdef Members find_multiples(Workspace w, const Line* lines, int count, int width) except *:
    """The sets of two or more lines that are multiples of one another. `width` is the number of crossing lines."""
    cdef Py_ssize_t slots = 1 << int(count + count // 2).bit_length()
    cdef size_t size = width * sizeof(double) + slots * sizeof(Slot) + count * (sizeof(Link) + sizeof(Member))
    cdef double* dense = <double*>w.scratch(size, 1)
    cdef Slot* table = <Slot*>(dense + width)
    cdef Link* links = <Link*>(table + slots)
    cdef Members found = Members(<Member*>(links + count), 0)
    cdef uint64_t* codes = <uint64_t*>found.member
    cdef int k, first
    with nogil:
        memset(dense, 0, width * sizeof(double))
        memset(table, -1, slots * sizeof(Slot))
        # In a loop of their own, so that the next loop can wait for several slots of the table at once.
        for k in range(count):
            if lines[k].count:
                codes[k] = fingerprint(&lines[k])
                spend(w, lines[k].count)
        for k in range(count):
            links[k] = Link(1.0, -1, 0)
            first = claim(table, slots, codes[k], k) if lines[k].count else k
            # A line whose tag is taken by one that is not its multiple is left out, which keeps the search linear.
            if first != k and is_multiple(&lines[k], &lines[first], dense, &links[k].ratio):
                links[k].next, links[first].next = links[first].next, k
                links[first].set_size = max(links[first].set_size, 1) + 1
        for k in range(count):
            if links[k].set_size:
                list_set(links, k, found.member + found.count)
                found.count += links[k].set_size
    return found


cdef inline int claim(Slot* table, Py_ssize_t slots, uint64_t code, int line) noexcept nogil:
    """The first line that came with this code."""
    cdef Py_ssize_t slot = code & (slots - 1)
    cdef uint32_t tag = code >> 32
    while table[slot].line >= 0 and table[slot].tag != tag:
        slot = (slot + 1) & (slots - 1)
    if table[slot].line < 0:
        table[slot] = Slot(tag, line)
    return table[slot].line


cdef void list_set(const Link* links, int first, Member* member) noexcept nogil:
    cdef int place, k = first, size = links[first].set_size
    member[0] = Member(first, size, 1.0, 0.0)
    for place in range(size - 1, 0, -1):
        k = links[k].next
        member[place] = Member(k, size, links[k].ratio, 0.0)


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
