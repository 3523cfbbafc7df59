from libc.stdlib cimport realloc


cdef inline void* reallocate(void* block, Py_ssize_t count, size_t item_size) except NULL nogil:
    """`block` (or NULL) resized to `count` items. On MemoryError the old block stays valid, for its owner to free."""
    cdef void* resized = realloc(block, (count if count > 0 else 1) * item_size)
    if resized == NULL:
        with gil:
            raise MemoryError()
    return resized
