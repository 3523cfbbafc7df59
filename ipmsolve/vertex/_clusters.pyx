"""Cutting a problem into neighbourhoods, in which pushes stay short."""

import numpy as np

from ..linalg._sparse cimport Csc


def interior_variables(Csc a not None, const unsigned char[::1] is_active, int size):
    """Which columns, and then which rows, touch nothing outside their cluster. Only active columns count.

    A cluster is grown breadth first to about `size` rows.
    """
    cdef Csc by_row = a.transpose()
    cdef int[::1] row_cluster = np.zeros(a.rows, np.int32), column_cluster = np.zeros(a.columns, np.int32)
    cdef int[::1] queue = np.empty(a.rows, np.int32)
    interior = np.ones(a.columns + a.rows, np.bool_)
    cdef unsigned char[::1] is_interior = interior
    cdef int seed, cluster = 0, done, queued, i, j, p, q
    with nogil:
        for seed in range(a.rows):
            if row_cluster[seed]:
                continue
            cluster += 1
            queue[0], row_cluster[seed], done, queued = seed, cluster, 0, 1
            while done < queued:
                i = queue[done]
                done += 1
                for p in range(by_row.start[i], by_row.start[i + 1]):
                    j = by_row.index[p]
                    if column_cluster[j] or not is_active[j]:
                        continue
                    column_cluster[j] = cluster
                    for q in range(a.start[j], a.start[j + 1]):
                        if queued < size and not row_cluster[a.index[q]]:
                            queue[queued], row_cluster[a.index[q]] = a.index[q], cluster
                            queued += 1
        for j in range(a.columns):
            for p in range(a.start[j], a.start[j + 1] if is_active[j] else 0):
                if row_cluster[a.index[p]] != column_cluster[j]:
                    is_interior[j] = is_interior[a.columns + a.index[p]] = False
    return interior
