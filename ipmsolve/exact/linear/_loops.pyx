"""The loops over machine words of an exact solve: peeling singletons, p-adic lifting, and Lehmer's Euclidean steps."""

from libc.stdint cimport int64_t, uint64_t

import numpy as np

from ._modular cimport ModularLU
from ._residues cimport Field, Wide, add, product, reduce


def peel(
    const int[::1] lines, const int[::1] crossing, const int[::1] start, const int[::1] by_crossing,
    unsigned char[::1] is_open, unsigned char[::1] is_crossing_open,
):
    """Close lines that have one entry in an open crossing line, and that crossing line, for as long as there are any.

    Entry e lies in `lines[e]` and `crossing[e]`, and crossing line j has `by_crossing[start[j]:start[j + 1]]`. Returns
    the entries in the order of their closing.
    """
    cdef int size = is_open.shape[0], queued = 0, found = 0, done = 0, line, e, p, j
    # `remaining` is the exclusive or of a line's open entries: with one left, that entry.
    cdef int[::1] counts, remaining, queue, pivots
    counts, remaining, queue, pivots = np.zeros((4, size), np.int32)
    with nogil:
        for e in range(lines.shape[0]):
            if is_open[lines[e]] and is_crossing_open[crossing[e]]:
                counts[lines[e]] += 1
                remaining[lines[e]] ^= e
        for line in range(size):
            if counts[line] == 1:
                queue[queued] = line
                queued += 1
        while done < queued:
            line = queue[done]
            done += 1
            if counts[line] != 1:
                continue
            pivots[found], j = remaining[line], crossing[remaining[line]]
            found += 1
            is_open[line] = is_crossing_open[j] = False
            for p in range(start[j], start[j + 1]):
                e = by_crossing[p]
                if is_open[lines[e]]:
                    counts[lines[e]] -= 1
                    remaining[lines[e]] ^= e
                    if counts[lines[e]] == 1:
                        queue[queued] = lines[e]
                        queued += 1
    return np.asarray(pivots)[:found]


def lift(
    ModularLU lu not None, bint transposed, const int64_t[::1] start, const int64_t[::1] offset,
    const int64_t[::1] digit, int64_t[:, ::1] history, int64_t[::1] carry, int first, int depth, int least,
):
    """Fill the rows of `history`, from row `first` on, with the next digits of the x that solves [B b] (x, t) = 0.

    A row of `history` is one digit of each entry of x, and then one of t, which is given. Row i of [B b] has the terms
    `start[i]:start[i + 1]`. A term is a digit of an entry, and multiplies the place at `offset` from the current row's
    beginning, at most `depth` rows back. `carry` is what the digits so far leave of each row, over the power of the
    prime that divides it.

    Returns the number of rows that are filled, and whether the digits have ended, so that x is whole. That cannot be
    before row `least`, where those of t end.
    """
    cdef int n = lu.size, row = first, quiet = 0, i
    cdef int64_t p, active
    cdef uint64_t wrapped
    cdef Field field = lu.field
    cdef int64_t[::1] residual = np.empty(n, np.int64)
    cdef int64_t* current
    cdef Wide total
    with nogil:
        while row < history.shape[0] and quiet <= depth:
            lu.deadline.poll()
            current, active = &history[row, 0], row < least
            for i in range(n):  # this digit of x is still 0
                total = product(carry[i], 1)
                for p in range(start[i], start[i + 1]):
                    total = add(total, product(digit[p], current[offset[p]]))
                residual[i] = -reduce(field, total)
            lu.solve(&residual[0], current, transposed)
            for i in range(n):  # the division by the prime is exact, so it can be done modulo 2⁶⁴
                active |= current[i] | carry[i]
                wrapped = carry[i]
                for p in range(start[i], start[i + 1]):
                    wrapped += <uint64_t>digit[p] * <uint64_t>current[offset[p]]
                carry[i] = <int64_t>(wrapped * field.inverse)
            quiet = 0 if active else quiet + 1
            row += 1
    return row, quiet > depth


def lehmer(int64_t u, int64_t v):
    """The matrix of the Euclidean steps that two numbers are sure to take, given their leading 61 bits, u >= v."""
    cdef int64_t a = 1, b = 0, c = 0, d = 1, quotient
    while v + c > 0 and v + d > 0:
        quotient = (u + a) // (v + c)
        if quotient != (u + b) // (v + d) or quotient >> 30:
            break
        a, b, c, d, u, v = c, d, a - quotient * c, b - quotient * d, v, u - quotient * v
    return a, b, c, d
