"""The loop that applies the cheap rules to every line that an edit has touched, until none fits."""

from ._columns cimport reduce_column
from ._rows cimport reduce_row
from ._substitution cimport reduce_doubleton
from ..state._workspace cimport Workspace, dequeue, enqueue, is_equation

# A longer column waits until nothing else is queued. A chain of reductions may touch it at every step, and each visit
# can cost its length.
cdef int LONG_COLUMN = 100


def apply_cheap_rules(Workspace w):
    """Afterwards no column is fixed or empty, and no row is free, empty or a singleton."""
    cdef int j
    with nogil:
        while w.changed_columns.count or w.changed_rows.count or w.waiting_columns.count:
            visit_columns(w)
            visit_rows(w)
            if not w.changed_columns.count:
                while (j := dequeue(&w.waiting_columns, w.columns)) >= 0:
                    reduce_column(w, j)


cdef int visit_columns(Workspace w) except -1 nogil:
    cdef int j
    while (j := dequeue(&w.changed_columns, w.columns)) >= 0:
        if w.columns[j].count > LONG_COLUMN and w.variables[j].lower < w.variables[j].upper:
            enqueue(&w.waiting_columns, w.columns, j)
        else:
            reduce_column(w, j)
    return 0


cdef int visit_rows(Workspace w) except -1 nogil:
    cdef int i
    while (i := dequeue(&w.changed_rows, w.rows)) >= 0:
        reduce_row(w, i)
        if w.rows[i].count == 2 and is_equation(&w.constraints[i]):
            reduce_doubleton(w, i)
    return 0
