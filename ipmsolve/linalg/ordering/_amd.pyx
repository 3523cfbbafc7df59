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
cdef double LEAST_BUDGET = 1.5e8
cdef double BUDGET_PER_INDEX = 50.0


cpdef enum Rule:  # what a pivot has least of
    DEGREE
    FILL  # divided by the root of the number of members, which is the best single rule on linear programs
    MEAN_FILL  # for each member


cdef struct Node:
    int start  # of its list in the pool; without a list, the element that absorbed it, or NONE
    int length  # of that list; 0 once the node is absorbed or merged
    int elements  # how many entries at the head of a variable's list are elements, or STALE
    int weight  # a variable's members, negated while it lies in the new element; 0 for anything else
    int degree  # of a variable, an upper bound; of an element, its size
    int bucket  # its hash while it lies in the new element, else its score
    int next, previous  # in that bucket
    int64_t stamp  # of an element: 0 if absorbed, else `clock` + its size outside the new element


cpdef double dense_degree(double nodes, double indices) noexcept nogil:
    """The degree above which a node of such a graph is dense."""
    return max(DENSE_ROOTS * sqrt(nodes), DENSE_MEANS * indices / nodes)


cdef class _QuotientGraph:
    cdef Node* nodes
    cdef int* pool
    cdef int* queue  # the first variable of each score, among those of the present stage
    cdef int* hashed  # the first variable of each hash
    cdef int* next_member  # a circular list of each supervariable's members
    cdef int* order
    cdef int* scratch
    cdef const unsigned char[::1] stages
    cdef int size, capacity, used, ordered, remaining, lowest, stage, queued
    cdef int64_t clock, scanned
    cdef Rule rule
    cdef list arrays

    def __init__(self, const int[::1] indptr, const int[::1] indices, int[::1] order, Rule rule, stages):
        self.size, self.rule, self.order, self.clock = order.shape[0], rule, &order[0], 2
        # Live lists never outgrow the graph. The rest holds a new element, and spaces out the compactions.
        self.capacity = indices.shape[0] + indices.shape[0] // 4 + 2 * self.size
        cdef int64_t[::1] nodes = np.zeros(self.size * sizeof(Node) // sizeof(int64_t), np.int64)
        cdef int[::1] pool = np.empty(self.capacity, np.int32)
        cdef int[:, ::1] lists = np.full((4, self.size), NONE, np.int32)
        self.stages = np.zeros(self.size, np.uint8) if stages is None else stages
        self.arrays = [nodes, pool, lists]
        self.nodes, self.pool = <Node*>&nodes[0], &pool[0]
        self.queue, self.hashed, self.next_member, self.scratch = &lists[0, 0], &lists[1, 0], &lists[2, 0], &lists[3, 0]
        with nogil:
            self.load(indptr, indices)

    cdef void load(self, const int[::1] indptr, const int[::1] indices) noexcept nogil:
        """Copy the graph, but for its dense nodes, which go to the end of the order."""
        cdef double dense = dense_degree(self.size, indices.shape[0])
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
        cdef double degree = node.degree, fill = degree * degree - <double>clique * clique
        node.bucket = node.degree
        if self.rule != DEGREE:
            # That is twice the fill. Its root is at most the degree, so the same buckets serve.
            node.bucket = <int>sqrt(fill / (node.weight if self.rule == MEAN_FILL else sqrt(node.weight)))
        if self.stages[i] <= self.stage:
            self.link(i)

    cdef inline void link(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        node.previous, node.next = NONE, self.queue[node.bucket]
        if node.next != NONE:
            self.nodes[node.next].previous = i
        self.queue[node.bucket] = i
        self.lowest, self.queued = min(self.lowest, node.bucket), self.queued + 1

    cdef inline void dequeue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if self.stages[i] > self.stage:
            return
        self.queued -= 1
        if node.next != NONE:
            self.nodes[node.next].previous = node.previous
        if node.previous != NONE:
            self.nodes[node.previous].next = node.next
        else:
            self.queue[node.bucket] = node.next

    cdef int take_best(self) noexcept nogil:
        """Dequeue a variable with the least score in the earliest stage that has any left."""
        cdef int i
        while self.queued == 0:
            self.stage += 1
            for i in range(self.size):
                if self.stages[i] == self.stage and self.nodes[i].weight:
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

    cdef inline void absorb(self, int element, int pivot) noexcept nogil:
        self.nodes[element].length = self.nodes[element].stamp = 0
        self.nodes[element].start = pivot

    cdef void form_element(self, int i) noexcept nogil:
        """Turn the pivot into the element of all its neighbours, which absorbs the pivot's own elements."""
        cdef int p, start
        cdef Node* pivot = &self.nodes[i]
        cdef Node* element
        if self.capacity - self.used < self.remaining:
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

    cdef int set_stale_aside(self, Node* pivot) noexcept nogil:
        """Move the stale variables of the new element to its end, and return how many others it has."""
        cdef int* entries = self.pool + pivot.start
        cdef int p, fresh = 0
        cdef Node* node
        for p in range(pivot.length):
            node = &self.nodes[entries[p]]
            if self.is_larger(node, pivot):
                node.elements = STALE
            if node.elements != STALE:
                entries[fresh], entries[p] = entries[p], entries[fresh]
                fresh += 1
        return fresh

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
                        outside += max(self.nodes[self.pool[k]].weight, 0)
                    element.stamp = self.clock + outside
                    self.scanned += element.length

    cdef inline int successor(self, int i) noexcept nogil:
        """The variable or element that now stands for node i, or NONE. Halves the path of absorptions on its way."""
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
        cdef Node* other
        cdef Node* member
        cdef int* entries = self.pool + node.start
        cdef int p, q, j, length = 0, variables = 0, degree = 0, largest = node.weight
        cdef int64_t clock = self.clock
        node.stamp = clock
        for p in range(node.length):
            j = self.successor(entries[p])
            if j == NONE:
                continue
            other = &self.nodes[j]
            if other.weight:
                self.scratch[variables] = j
                variables += 1
            elif other.stamp != clock:
                other.stamp, entries[length], largest = clock, j, max(largest, other.degree)
                length += 1
                for q in range(other.start, other.start + other.length):
                    member = &self.nodes[self.pool[q]]
                    degree += member.weight * (member.stamp != clock)
                    member.stamp = clock
                self.scanned += other.length
        self.scanned += node.length
        node.elements = length
        for p in range(variables):
            other = &self.nodes[self.scratch[p]]
            if other.stamp != clock:
                entries[length] = self.scratch[p]
                length, degree = length + 1, degree + other.weight
        node.length, node.degree, self.clock = length, degree, clock + 1
        self.enqueue(i, largest - node.weight)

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
                self.absorb(other, pivot)
        elements = length
        for p in range(node.elements, node.length):
            other = entries[p]
            weight = max(self.nodes[other].weight, 0)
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
                    node.weight += twin.weight
                    twin.weight, twin.length, twin.start = 0, 0, NONE
                    self.next_member[i], self.next_member[j] = self.next_member[j], self.next_member[i]
                    before.next = twin.next
                else:
                    before = twin
            self.clock += 1
            i = node.next

    cdef void close_element(self, Node* pivot, int eliminated) noexcept nogil:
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
            if node.elements != STALE:
                node.degree = min(node.degree + pivot.degree, self.remaining) - node.weight
                self.enqueue(entries[p], pivot.degree - node.weight)
        # The stale ones are still at the end.
        for p in range(length - 1, -1, -1):
            node = &self.nodes[entries[p]]
            if node.elements != STALE:
                break
            node.degree = max(node.degree - eliminated, pivot.degree - node.weight)
            if self.is_larger(node, pivot):
                self.enqueue(entries[p], 0)
            else:
                self.refresh(entries[p])

    cdef void eliminate_next(self) noexcept nogil:
        cdef int p, fresh, before = self.remaining, i = self.take_best()
        cdef Node* pivot = &self.nodes[i]
        if pivot.elements == STALE:
            self.refresh(i)
            return
        self.emit(i)
        self.form_element(i)
        fresh = self.set_stale_aside(pivot)
        if fresh < pivot.length:
            self.recount_elements(pivot, fresh)
        else:
            self.measure_elements(pivot)
        for p in range(pivot.start, pivot.start + fresh):
            self.update_variable(self.pool[p], i)
        self.clock += self.size + 1
        for p in range(pivot.start, pivot.start + fresh):
            if self.nodes[self.pool[p]].weight:
                self.merge_twins(self.nodes[self.pool[p]].bucket)
        self.close_element(pivot, before - self.remaining)
        if pivot.length == 0:
            pivot.start = NONE


def minimum_degree(const int[::1] indptr, const int[::1] indices, Deadline deadline, Rule rule=DEGREE, stages=None,
                   double patience=1.0):
    """The nodes of a symmetric graph without loops, in an order of elimination that causes little fill.

    A node is a pivot only when none of an earlier stage is left. `patience` multiplies the budget of the search.
    """
    order = np.empty(indptr.shape[0] - 1, np.int32)
    if order.size == 0:
        return order
    cdef _QuotientGraph graph = _QuotientGraph(indptr, indices, order, rule, stages)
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
    return order
