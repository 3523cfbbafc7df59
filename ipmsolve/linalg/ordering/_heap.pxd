"""A priority queue of nodes whose keys change. The node with the largest key comes first."""

cdef struct Entry:
    int key, node


cdef struct Heap:
    int size
    Entry* entries  # from index 1
    int* place  # of each node among the entries; 0 if it is not queued


cdef inline void settle(Heap* heap, int k, Entry entry) noexcept nogil:
    """Put `entry` in the gap at k, or as far above or below it as its key demands."""
    cdef Entry* entries = heap.entries
    cdef int child
    while k > 1 and entries[k // 2].key < entry.key:
        entries[k] = entries[k // 2]
        heap.place[entries[k].node] = k
        k //= 2
    while 2 * k <= heap.size:
        child = 2 * k + (2 * k < heap.size and entries[2 * k + 1].key > entries[2 * k].key)
        if entries[child].key <= entry.key:
            break
        entries[k] = entries[child]
        heap.place[entries[k].node] = k
        k = child
    entries[k] = entry
    heap.place[entry.node] = k


cdef inline void set_key(Heap* heap, int node, int key) noexcept nogil:
    """Queue the node, or move it."""
    if heap.place[node] == 0:
        heap.size += 1
        heap.place[node] = heap.size
    settle(heap, heap.place[node], Entry(key, node))


cdef inline int pop(Heap* heap) noexcept nogil:
    cdef int node = heap.entries[1].node
    heap.size -= 1
    if heap.size:
        settle(heap, 1, heap.entries[heap.size + 1])
    heap.place[node] = 0
    return node


cdef inline void clear(Heap* heap) noexcept nogil:
    while heap.size:
        heap.place[heap.entries[heap.size].node] = 0
        heap.size -= 1
