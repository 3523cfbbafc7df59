"""Approximate minimum degree (Amestoy, Davis and Duff, 1996), or minimum fill (Rothberg and Eisenstat, 1998).

The quotient graph has variables, which are not yet eliminated, and elements, the cliques that pivots leave behind.
A variable lists its elements and then the variables it meets outside them; an element lists its variables. Variables
with equal lists are merged into one supervariable, and every size and degree counts the members.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t

from ...runtime._deadline cimport Deadline

import numpy as np

cdef enum:
    NONE = -1
    POLL_INTERVAL = 100_000  # list entries scanned between readings of the clock

# A node is ordered last if its degree exceeds both of these multiples, of √size and of the mean degree.
# Nearly every pivot would scan its list, which makes the ordering quadratic.
cdef double DENSE_ROOTS = 10.0
cdef double DENSE_MEANS = 4.0
# On some graphs the search is quadratic all the same. It gives up when it has scanned this many list entries, and this
# many for each index of the graph; nested dissection is the cheaper way by then.
cdef double LEAST_BUDGET = 1.5e8
cdef double BUDGET_PER_INDEX = 50.0


cdef struct Node:
    int start  # of its list in the pool
    int length  # of that list; 0 once the node is absorbed or merged
    int elements  # how many entries at the head of a variable's list are elements
    int weight  # a variable's members, negated while it lies in the new element; 0 for anything else
    int degree  # of a variable, an upper bound; of an element, its size
    int bucket  # its score while it is queued, its hash while it lies in the new element
    int next, previous  # in that bucket
    int64_t stamp  # of an element: 0 if absorbed, else `clock` + its size outside the new element


cdef class _QuotientGraph:
    cdef Node* nodes
    cdef int* pool
    cdef int* queue  # the first variable of each score; the scores of late variables are higher by `size`
    cdef int* hashed  # the first variable of each hash
    cdef int* next_member  # a circular list of each supervariable's members
    cdef int* order
    cdef const unsigned char[::1] late
    cdef int size, capacity, used, ordered, remaining, lowest
    cdef int64_t clock, scanned
    cdef bint by_fill
    cdef list arrays

    def __init__(self, const int[::1] indptr, const int[::1] indices, int[::1] order, bint by_fill, late):
        self.size, self.by_fill, self.order, self.clock = order.shape[0], by_fill, &order[0], 2
        # Live lists never outgrow the graph. The rest holds a new element, and spaces out the compactions.
        self.capacity = indices.shape[0] + indices.shape[0] // 4 + 2 * self.size
        cdef int64_t[::1] nodes = np.zeros(self.size * sizeof(Node) // sizeof(int64_t), np.int64)
        cdef int[::1] pool = np.empty(self.capacity, np.int32)
        cdef int[:, ::1] lists = np.full((4, self.size), NONE, np.int32)
        self.late = np.zeros(self.size, np.uint8) if late is None else late.view(np.uint8)
        self.arrays = [nodes, pool, lists]
        self.nodes, self.pool = <Node*>&nodes[0], &pool[0]
        self.queue, self.hashed, self.next_member = &lists[0, 0], &lists[2, 0], &lists[3, 0]
        with nogil:
            self.load(indptr, indices)

    cdef void load(self, const int[::1] indptr, const int[::1] indices) noexcept nogil:
        """Copy the graph, but for its dense nodes, which go to the end of the order."""
        cdef double dense = max(DENSE_ROOTS * sqrt(self.size), DENSE_MEANS * indices.shape[0] / self.size)
        cdef int i, p
        cdef Node* node
        self.remaining = self.size
        for i in range(self.size):
            if indptr[i + 1] - indptr[i] > dense:
                self.remaining -= 1
                self.order[self.remaining] = i
            else:
                self.nodes[i].weight = 1
        for i in range(self.size):
            node = &self.nodes[i]
            if node.weight:
                node.start, node.stamp, self.next_member[i] = self.used, 1, i
                for p in range(indptr[i], indptr[i + 1]):
                    self.pool[self.used] = indices[p]
                    self.used += <int>(self.remaining == self.size or self.nodes[indices[p]].weight != 0)
                node.length = node.degree = self.used - node.start
                self.enqueue(i, 0)

    cdef inline void enqueue(self, int i, int clique) noexcept nogil:
        """Queue variable i, `clique` of whose neighbours are known to be joined to each other."""
        cdef Node* node = &self.nodes[i]
        cdef double degree = node.degree
        cdef int score = node.degree
        if self.by_fill:
            # Twice the fill for each member. Its root is at most the degree, so the same buckets serve.
            score = <int>sqrt((degree * degree - <double>clique * clique) / node.weight)
        score += self.size * self.late[i]
        node.bucket, node.previous, node.next = score, NONE, self.queue[score]
        if node.next != NONE:
            self.nodes[node.next].previous = i
        self.queue[score] = i
        self.lowest = min(self.lowest, score)

    cdef inline void dequeue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if node.next != NONE:
            self.nodes[node.next].previous = node.previous
        if node.previous != NONE:
            self.nodes[node.previous].next = node.next
        else:
            self.queue[node.bucket] = node.next

    cdef inline void emit(self, int i) noexcept nogil:
        """Append the members of variable i to the order."""
        cdef int member = i
        while True:
            self.order[self.ordered] = member
            self.ordered += 1
            self.remaining -= 1
            member = self.next_member[member]
            if member == i:
                break
        self.nodes[i].weight = 0

    cdef void compact(self) noexcept nogil:
        """Close the gaps in the pool. Each live list is found by a negative tag that stands in for its first entry."""
        cdef int i, p = 0, q = 0, _
        cdef Node* node
        for i in range(self.size):
            node = &self.nodes[i]
            if node.length:
                self.pool[node.start], node.start = -1 - i, self.pool[node.start]
        while p < self.used:
            if self.pool[p] >= 0:
                p += 1
                continue
            node = &self.nodes[-1 - self.pool[p]]
            self.pool[p], node.start = node.start, q
            for _ in range(node.length):
                self.pool[q] = self.pool[p]
                p, q = p + 1, q + 1
        self.used = q

    cdef inline void collect(self, int begin, int end) noexcept nogil:
        """Append to the new element those variables of pool[begin:end] that it lacks."""
        cdef int p, i
        for p in range(begin, end):
            i = self.pool[p]
            if self.nodes[i].weight > 0:
                self.nodes[i].weight = -self.nodes[i].weight
                self.dequeue(i)
                self.pool[self.used] = i
                self.used += 1

    cdef void form_element(self, Node* pivot) noexcept nogil:
        """Turn the pivot into the element of all its neighbours, which absorbs the pivot's own elements."""
        cdef int p, start
        cdef Node* element
        if self.capacity - self.used < self.remaining:
            self.compact()
        start = self.used
        for p in range(pivot.start, pivot.start + pivot.elements):
            element = &self.nodes[self.pool[p]]
            self.collect(element.start, element.start + element.length)
            element.length = element.stamp = 0
        self.collect(pivot.start + pivot.elements, pivot.start + pivot.length)
        pivot.start, pivot.length = start, self.used - start

    cdef void measure_elements(self, Node* pivot) noexcept nogil:
        """Stamp each element that meets the new one with its size outside it."""
        cdef int p, q
        cdef int64_t clock = self.clock, stamp, fresh
        cdef Node* node
        cdef Node* element
        for p in range(pivot.start, pivot.start + pivot.length):
            node = &self.nodes[self.pool[p]]
            for q in range(node.start, node.start + node.elements):
                element = &self.nodes[self.pool[q]]
                stamp, fresh = element.stamp, clock + element.degree
                element.stamp = (stamp if stamp >= clock else fresh) + node.weight if stamp else 0

    cdef void update_variable(self, int i, int pivot) noexcept nogil:
        """Prune the list of variable i, bound its degree outside the new element, and hash it."""
        cdef Node* node = &self.nodes[i]
        cdef int* entries = self.pool + node.start
        cdef int p, other, weight, elements, length = 0
        cdef int64_t outside, degree = 0
        cdef unsigned int total = 0
        self.scanned += node.length
        for p in range(node.elements):
            other = entries[p]
            outside = self.nodes[other].stamp - self.clock
            if outside > 0:
                entries[length] = other
                length, degree, total = length + 1, degree + outside, total + other
            else:  # aggressive absorption: the new element covers it
                self.nodes[other].length = self.nodes[other].stamp = 0
        elements = length
        for p in range(node.elements, node.length):
            other = entries[p]
            weight = max(self.nodes[other].weight, 0)
            entries[length] = other
            length, degree, total = length + (weight > 0), degree + weight, total + other * (weight > 0)
        if length == 0:  # mass elimination: it follows the pivot without fill
            node.length = 0
            self.emit(i)
            return
        # There is room, as the list has lost the pivot or one of the pivot's elements.
        entries[length] = entries[elements]
        entries[elements] = entries[0]
        entries[0] = pivot
        node.elements, node.length, node.degree = elements + 1, length + 1, min(node.degree, degree)
        node.bucket = total % <unsigned int>self.size
        node.next = self.hashed[node.bucket]
        self.hashed[node.bucket] = i

    cdef bint is_stamped(self, Node* node) noexcept nogil:
        cdef int p
        for p in range(node.start + 1, node.start + node.length):
            if self.nodes[self.pool[p]].stamp != self.clock:
                return False
        return True

    cdef void merge_twins(self, int bucket) noexcept nogil:
        """Empty one hash bucket, and merge its variables that have equal lists."""
        cdef int i = self.hashed[bucket], j, p
        cdef Node* node
        cdef Node* before
        cdef Node* twin
        self.hashed[bucket] = NONE
        while i != NONE and self.nodes[i].next != NONE:
            node = before = &self.nodes[i]
            for p in range(node.start + 1, node.start + node.length):
                self.nodes[self.pool[p]].stamp = self.clock
            while before.next != NONE:
                j = before.next
                twin = &self.nodes[j]
                if twin.length == node.length and twin.elements == node.elements and self.is_stamped(twin):
                    node.weight += twin.weight
                    twin.weight = twin.length = 0
                    self.next_member[i], self.next_member[j] = self.next_member[j], self.next_member[i]
                    before.next = twin.next
                else:
                    before = twin
            self.clock += 1
            i = node.next

    cdef void close_element(self, Node* pivot) noexcept nogil:
        """Drop from the new element what was merged or eliminated, and queue the rest again."""
        cdef int p, i, length = 0
        cdef int* entries = self.pool + pivot.start
        cdef Node* node
        pivot.degree = 0
        for p in range(pivot.length):
            i = entries[p]
            if self.nodes[i].weight:
                pivot.degree -= self.nodes[i].weight
                entries[length] = i
                length += 1
        pivot.length, self.used = length, pivot.start + length
        for p in range(length):
            node = &self.nodes[entries[p]]
            node.weight = -node.weight
            node.degree = min(node.degree + pivot.degree, self.remaining) - node.weight
            self.enqueue(entries[p], pivot.degree - node.weight)

    cdef void eliminate_next(self) noexcept nogil:
        cdef int p, i
        while self.queue[self.lowest] == NONE:
            self.lowest += 1
        i = self.queue[self.lowest]
        cdef Node* pivot = &self.nodes[i]
        self.dequeue(i)
        self.emit(i)
        self.form_element(pivot)
        self.measure_elements(pivot)
        for p in range(pivot.start, pivot.start + pivot.length):
            self.update_variable(self.pool[p], i)
        self.clock += self.size + 1
        for p in range(pivot.start, pivot.start + pivot.length):
            if self.nodes[self.pool[p]].weight:
                self.merge_twins(self.nodes[self.pool[p]].bucket)
        self.close_element(pivot)

    cdef void emit_rest(self) noexcept nogil:
        """Order what is left by its present scores."""
        cdef int score, i
        for score in range(self.lowest, 2 * self.size):
            i = self.queue[score]
            while i != NONE:
                self.emit(i)
                i = self.nodes[i].next


def minimum_degree(const int[::1] indptr, const int[::1] indices, Deadline deadline, bint by_fill=False, late=None,
                   double patience=1.0):
    """The nodes of a symmetric graph without loops, in an order of elimination that causes little fill.

    Each pivot has the least approximate degree or, with `by_fill`, the least approximate fill for each member.
    The nodes of the mask `late` are pivots only when no other is left. `patience` multiplies the budget of the search.
    """
    order = np.empty(indptr.shape[0] - 1, np.int32)
    if order.size == 0:
        return order
    cdef _QuotientGraph graph = _QuotientGraph(indptr, indices, order, by_fill, late)
    cdef double budget = patience * max(LEAST_BUDGET, BUDGET_PER_INDEX * indices.shape[0])
    cdef int64_t next_poll = POLL_INTERVAL
    with nogil:
        while graph.remaining and graph.scanned <= budget:
            graph.eliminate_next()
            if graph.scanned > next_poll:
                next_poll = graph.scanned + POLL_INTERVAL
                deadline.poll()
        graph.emit_rest()
    return order
