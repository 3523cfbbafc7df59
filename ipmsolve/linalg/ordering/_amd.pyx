"""Approximate minimum degree (Amestoy, Davis and Duff, 1996), or minimum fill (Rothberg and Eisenstat, 1998).

The quotient graph has variables, which are not yet eliminated, and elements, the cliques that pivots leave behind.
A variable lists its elements and then the variables it meets outside them; an element lists its variables. Variables
with equal lists are merged into one supervariable, and every size and degree counts the members.

Scanning a long list for every small pivot next to it would be quadratic. Such a variable goes stale instead: its list
is left as it is, and its degree becomes a lower bound. It is refreshed when the pivots have grown to its size.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from ...runtime._deadline cimport Deadline

import numpy as np

cdef enum:
    NONE = -1
    STALE = -1
    POLL_INTERVAL = 100_000  # list entries scanned between readings of the clock

cdef unsigned int SCRAMBLE = 2654435769  # 2³² over the golden ratio, which spreads sums over the buckets
# A node is ordered last if its degree exceeds both of these multiples, of √size and of the mean degree.
# It would lengthen nearly every element, and tell the pivots apart no better.
cdef double DENSE_ROOTS = 10.0
cdef double DENSE_MEANS = 4.0
# A variable goes stale when its list and its degree exceed these multiples of the pivot's by the margin.
cdef double STALE_LENGTH = 0.5
cdef double STALE_DEGREE = 1.3
cdef double STALE_MARGIN = 8
# On some graphs the search is quadratic all the same. It gives up when it has scanned this many list entries, and this
# many for each index of the graph; nested dissection is the cheaper way by then.
cdef double LEAST_BUDGET = 4e8
cdef double BUDGET_PER_INDEX = 100.0


cdef struct Node:
    int start  # of its list in the pool; without a list, the element that absorbed it, or NONE
    int length  # of that list; 0 once the node is absorbed or merged
    int elements  # how many entries at the head of a variable's list are elements, or STALE
    int degree  # of a variable, an upper bound; of an element, its size
    int bucket  # its hash while it lies in the new element, else its score
    int next  # in that bucket
    int64_t stamp  # of an element: 0 if absorbed, else `clock` + its size outside the new element


cpdef double dense_degree(double nodes, double indices) noexcept nogil:
    """The degree above which a node of such a graph is dense."""
    return max(DENSE_ROOTS * sqrt(nodes), DENSE_MEANS * indices / nodes)


cdef class _QuotientGraph:
    cdef Node* nodes
    # The longest loops read only the next two, which are kept apart so that they stay in the cache.
    cdef int* weight  # a variable's members, negated while it lies in the new element; 0 for anything else
    cdef int* visitor  # the last refresh that met a node
    cdef int* pool
    cdef int* queue  # the first variable of each score, among those of the present stage
    cdef int* previous  # in the queue
    cdef int* hashed  # the first variable of each hash
    cdef int* next_member  # a circular list of each supervariable's members
    cdef int* order
    cdef const unsigned char[::1] stages
    cdef int size, capacity, used, ordered, remaining, lowest, stage, queued, refreshes
    cdef int64_t clock, scanned
    cdef bint by_fill
    cdef list arrays

    def __init__(self, const int[::1] indptr, const int[::1] indices, int[::1] order, bint by_fill, stages):
        self.size, self.by_fill, self.order, self.clock = order.shape[0], by_fill, &order[0], 2
        # Live lists never outgrow the graph. The rest holds a new element, and spaces out the compactions.
        self.capacity = indices.shape[0] + indices.shape[0] // 4 + 2 * self.size
        cdef int64_t[::1] nodes = np.zeros(self.size * sizeof(Node) // sizeof(int64_t), np.int64)
        cdef int[::1] pool = np.empty(self.capacity, np.int32)
        cdef int[:, ::1] lists = np.empty((6, self.size), np.int32)
        lists[:, :] = NONE
        self.stages = np.zeros(self.size, np.uint8) if stages is None else stages
        self.arrays = [nodes, pool, lists]
        self.nodes, self.pool, self.weight, self.visitor = <Node*>&nodes[0], &pool[0], &lists[0, 0], &lists[1, 0]
        self.queue, self.previous, self.hashed = &lists[2, 0], &lists[3, 0], &lists[4, 0]
        self.next_member = &lists[5, 0]
        with nogil:
            self.load(indptr, indices)

    cdef void load(self, const int[::1] indptr, const int[::1] indices) noexcept nogil:
        """Copy the graph, but for its dense nodes, which go to the end of the order."""
        cdef double dense = dense_degree(self.size, indices.shape[0])
        cdef int i, p, used = 0
        cdef int* pool = self.pool
        cdef int* weight = self.weight
        cdef Node* node
        self.remaining = self.size
        for i in range(self.size):
            weight[i] = indptr[i + 1] - indptr[i] <= dense
            if not weight[i]:
                self.remaining -= 1
                self.order[self.remaining] = i
        for i in range(self.size):
            if weight[i]:
                node = &self.nodes[i]
                node.start, node.stamp, self.next_member[i] = used, 1, i
                for p in range(indptr[i], indptr[i + 1]):
                    pool[used] = indices[p]
                    used += weight[indices[p]]
                node.length = node.degree = node.bucket = used - node.start
                if self.stages[i] == 0:
                    self.link(i)
        self.used = used

    cdef inline void enqueue(self, int i, int clique) noexcept nogil:
        """Queue variable i, `clique` of whose neighbours are known to be joined to each other."""
        cdef Node* node = &self.nodes[i]
        cdef double degree = node.degree, fill = degree * degree - <double>clique * clique
        # That is twice the fill. Its root is at most the degree, so the same buckets serve. Dividing by the root of the
        # members does better on linear programs than dividing by the members, or not at all.
        node.bucket = <int>sqrt(fill / sqrt(self.weight[i])) if self.by_fill else node.degree
        if self.stages[i] <= self.stage:
            self.link(i)

    cdef inline void link(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        self.previous[i], node.next = NONE, self.queue[node.bucket]
        if node.next != NONE:
            self.previous[node.next] = i
        self.queue[node.bucket] = i
        self.lowest, self.queued = min(self.lowest, node.bucket), self.queued + 1

    cdef inline void dequeue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        cdef int previous = self.previous[i]
        if self.stages[i] > self.stage:
            return
        self.queued -= 1
        if node.next != NONE:
            self.previous[node.next] = previous
        if previous != NONE:
            self.nodes[previous].next = node.next
        else:
            self.queue[node.bucket] = node.next

    cdef int take_best(self) noexcept nogil:
        """Dequeue a variable with the least score in the earliest stage that has any left."""
        cdef int i
        while self.queued == 0:
            self.stage += 1
            for i in range(self.size):
                if self.stages[i] == self.stage and self.weight[i]:
                    self.link(i)
        while self.queue[self.lowest] == NONE:
            self.lowest += 1
        i = self.queue[self.lowest]
        self.dequeue(i)
        return i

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
        self.weight[i] = 0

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
        cdef int* pool = self.pool
        cdef int p, i, weight, used = self.used
        for p in range(begin, end):
            i = pool[used] = pool[p]
            weight = self.weight[i]
            used, self.weight[i] = used + (weight > 0), min(weight, -weight)
        self.used = used

    cdef inline void absorb(self, int element, int pivot) noexcept nogil:
        self.nodes[element].length = self.nodes[element].stamp = 0
        self.nodes[element].start = pivot

    cdef void form_element(self, int i) noexcept nogil:
        """Turn the pivot into the element of all its neighbours, which absorbs the pivot's own elements."""
        cdef int p, start
        cdef Node* pivot = &self.nodes[i]
        cdef Node* element
        if self.capacity - self.used <= self.remaining:
            self.compact()
        start = self.used
        for p in range(pivot.start, pivot.start + pivot.elements):
            element = &self.nodes[self.pool[p]]
            self.collect(element.start, element.start + element.length)
            self.absorb(self.pool[p], i)
        self.collect(pivot.start + pivot.elements, pivot.start + pivot.length)
        pivot.start, pivot.length = start, self.used - start

    cdef inline bint is_larger(self, Node* node, Node* pivot) noexcept nogil:
        return (node.length > STALE_LENGTH * pivot.length + STALE_MARGIN
                and node.degree > STALE_DEGREE * pivot.degree + STALE_MARGIN)

    cdef int open_element(self, Node* pivot) noexcept nogil:
        """Dequeue the variables of the new element, and move the stale ones to its end. Returns how many are not."""
        cdef int* entries = self.pool + pivot.start
        cdef int p, fresh = 0
        cdef Node* node
        for p in range(pivot.length):
            self.dequeue(entries[p])
            node = &self.nodes[entries[p]]
            if self.is_larger(node, pivot):
                node.elements = STALE
            if node.elements != STALE:
                entries[fresh], entries[p] = entries[p], entries[fresh]
                fresh += 1
        return fresh

    cdef void measure_elements(self, Node* pivot) noexcept nogil:
        """Stamp each element that meets the new one with its size outside it."""
        cdef int p, q, weight
        cdef int64_t clock = self.clock, stamp, whole
        cdef Node* node
        cdef Node* element
        for p in range(pivot.start, pivot.start + pivot.length):
            node, weight = &self.nodes[self.pool[p]], self.weight[self.pool[p]]
            for q in range(node.start, node.start + node.elements):
                element = &self.nodes[self.pool[q]]
                stamp, whole = element.stamp, clock + element.degree
                element.stamp = (stamp if stamp >= clock else whole) + weight if stamp else 0

    cdef void recount_elements(self, Node* pivot, int fresh) noexcept nogil:
        """`measure_elements` by reading the elements, as stale variables do not list theirs. They are small as yet."""
        cdef int p, q, k, outside
        cdef Node* node
        cdef Node* element
        for p in range(pivot.start, pivot.start + fresh):
            node = &self.nodes[self.pool[p]]
            for q in range(node.start, node.start + node.elements):
                element = &self.nodes[self.pool[q]]
                if 0 < element.stamp < self.clock:
                    outside = 0
                    for k in range(element.start, element.start + element.length):
                        outside += max(self.weight[self.pool[k]], 0)
                    element.stamp = self.clock + outside
                    self.scanned += element.length

    cdef inline int successor(self, int i) noexcept nogil:
        """The element that now stands for the eliminated node i, or NONE. Halves the path of absorptions on its way."""
        cdef Node* node
        while i != NONE:
            node = &self.nodes[i]
            if node.length:
                break
            if node.start != NONE and self.nodes[node.start].length == 0:
                node.start = self.nodes[node.start].start
            i = node.start
        return i

    cdef void refresh(self, int i) noexcept nogil:
        """Bring the list of a stale variable up to date, and queue it by its exact degree."""
        cdef Node* node = &self.nodes[i]
        cdef Node* element
        cdef const int* pool = self.pool
        cdef const int* weight = self.weight
        cdef int* visitor = self.visitor
        cdef int* entries = self.pool + node.start
        cdef int* variables = self.order + self.ordered  # the unwritten part of the order has room for them
        cdef int p, q, j, length = 0, count = 0, degree = 0, largest = weight[i], visit = self.refreshes
        visitor[i], self.refreshes, self.scanned = visit, visit + 1, self.scanned + node.length
        for p in range(node.length):
            if weight[entries[p]]:
                variables[count], count = entries[p], count + 1
                continue
            j = self.successor(entries[p])
            if j != NONE and visitor[j] != visit:
                element, visitor[j], entries[length] = &self.nodes[j], visit, j
                length, largest, self.scanned = length + 1, max(largest, element.degree), self.scanned + element.length
                for q in range(element.start, element.start + element.length):
                    j = pool[q]
                    degree += weight[j] * (visitor[j] != visit)
                    visitor[j] = visit
        node.elements = length
        for p in range(count):
            j = variables[p]
            if visitor[j] != visit:
                entries[length], length, degree = j, length + 1, degree + weight[j]
        node.length, node.degree = length, degree
        self.enqueue(i, largest - weight[i])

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
                self.absorb(other, pivot)
        elements = length
        for p in range(node.elements, node.length):
            other = entries[p]
            weight = max(self.weight[other], 0)
            entries[length] = other
            length, degree, total = length + (weight > 0), degree + weight, total + other * (weight > 0)
        if length == 0:  # mass elimination: it follows the pivot without fill
            node.length, node.start = 0, NONE
            self.emit(i)
            return
        # There is room, as the list has lost the pivot or one of the pivot's elements.
        entries[length] = entries[elements]
        entries[elements] = entries[0]
        entries[0] = pivot
        node.elements, node.length, node.degree = elements + 1, length + 1, min(node.degree, degree)
        node.bucket = (<uint64_t>(total * SCRAMBLE) * self.size) >> 32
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
                    self.weight[i] += self.weight[j]
                    self.weight[j], twin.length, twin.start = 0, 0, NONE
                    self.next_member[i], self.next_member[j] = self.next_member[j], self.next_member[i]
                    before.next = twin.next
                else:
                    before = twin
            self.clock += 1
            i = node.next

    cdef void close_element(self, Node* pivot, int eliminated) noexcept nogil:
        """Drop from the new element what was merged or eliminated, and queue the rest again."""
        cdef int p, i, weight, size = 0, length = 0
        cdef int* entries = self.pool + pivot.start
        cdef Node* node
        for p in range(pivot.length):
            i = entries[length] = entries[p]
            weight = self.weight[i] = -self.weight[i]
            size, length = size + weight, length + (weight > 0)
        pivot.degree, pivot.length, self.used = size, length, pivot.start + length
        for p in range(length):
            i = entries[p]
            node, weight = &self.nodes[i], self.weight[i]
            if node.elements != STALE:
                node.degree = min(node.degree + size, self.remaining) - weight
                self.enqueue(i, size - weight)
                continue
            node.degree = max(node.degree - eliminated, size - weight)
            if self.is_larger(node, pivot):
                self.enqueue(i, 0)
            else:
                self.refresh(i)

    cdef void eliminate_next(self) noexcept nogil:
        cdef int p, fresh, before = self.remaining, i = self.take_best()
        cdef Node* pivot = &self.nodes[i]
        if pivot.elements == STALE:
            self.refresh(i)
            return
        self.emit(i)
        self.form_element(i)
        fresh = self.open_element(pivot)
        if fresh < pivot.length:
            self.recount_elements(pivot, fresh)
        else:
            self.measure_elements(pivot)
        for p in range(pivot.start, pivot.start + fresh):
            self.update_variable(self.pool[p], i)
        self.clock += self.size + 1
        for p in range(pivot.start, pivot.start + fresh):
            if self.weight[self.pool[p]]:
                self.merge_twins(self.nodes[self.pool[p]].bucket)
        self.close_element(pivot, before - self.remaining)
        if pivot.length == 0:
            pivot.start = NONE


def minimum_degree(const int[::1] indptr, const int[::1] indices, Deadline deadline, bint by_fill=False, stages=None,
                   double patience=1.0):
    """(order, scanned, hurried): the nodes of a symmetric graph without loops, in an order that causes little fill;
    the list entries that the search scanned; and whether it ran out of its budget, and ordered the rest as they stood.

    Each pivot has the least approximate degree or, with `by_fill`, the least approximate fill. A node is a pivot only
    when none of an earlier stage is left. `patience` multiplies the budget of the search.
    """
    order = np.empty(indptr.shape[0] - 1, np.int32)
    if order.size == 0:
        return order, 0, False
    cdef _QuotientGraph graph = _QuotientGraph(indptr, indices, order, by_fill, stages)
    cdef double budget = patience * max(LEAST_BUDGET, BUDGET_PER_INDEX * indices.shape[0])
    cdef int64_t next_poll = POLL_INTERVAL
    with nogil:
        while graph.remaining and graph.scanned <= budget:
            graph.eliminate_next()
            if graph.scanned > next_poll:
                next_poll = graph.scanned + POLL_INTERVAL
                deadline.poll()
        while graph.remaining:  # what is left goes by its present scores
            graph.emit(graph.take_best())
    return order, graph.scanned, graph.scanned > budget
