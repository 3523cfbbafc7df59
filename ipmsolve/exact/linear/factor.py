"""Exact solves with a square sparse matrix. Its triangular part is substituted in rationals; the nucleus is lifted.

With the row singletons first and the column singletons last, the matrix is lower triangular but for the nucleus, which
is one block on the diagonal. Its transpose is so too, in the reverse order.
"""

import numpy as np

from ...runtime.lazy import lazy
from ..effort import NUMBER_BYTES, Effort, operation_work
from ._loops import peel
from .lifting import LiftedSystem, Singular
from .sparse import ONE, Matrix, Number, Numbers, Scaled, bits_of, numbers, times

# A substitution accounts for its work, and sees how long its numbers have grown, after this many entries.
ACCOUNTED_ENTRIES = 256


class Factor:
    """Raises `Singular`, unless the matrix is known to be `regular`."""

    def __init__(self, matrix: Matrix, effort: Effort, regular: bool = False) -> None:
        size, self._effort = matrix.shape[0], effort
        open_rows, open_columns = np.ones((2, size), np.uint8)
        first = peel(matrix.rows, matrix.columns, *matrix.by_columns(), open_rows, open_columns)
        last = peel(matrix.columns, matrix.rows, *matrix.T.by_columns(), open_columns, open_rows)[::-1]
        rows, columns = np.flatnonzero(open_rows), np.flatnonzero(open_columns)
        self._rows = np.concatenate([matrix.rows[first], rows, matrix.rows[last]])
        self._columns = np.concatenate([matrix.columns[first], columns, matrix.columns[last]])
        self._matrix, self._block = matrix, slice(first.size, size - last.size)
        try:
            self._nucleus = LiftedSystem(matrix.take(rows, columns), effort, regular) if rows.size else None
        except Singular as singular:
            raise Singular(rows[singular.rows], columns[singular.columns]) from None

    def solve(self, b: Numbers, transposed: bool = False) -> Scaled:
        triangle, size = self._backward if transposed else self._forward, b.size
        source, target = (self._columns[::-1], self._rows[::-1]) if transposed else (self._rows, self._columns)
        block, scale, v = triangle.block, ONE, b[source].tolist()
        triangle.substitute(v, 0, block.start, self._effort)
        if self._nucleus:
            order = slice(None, None, -1 if transposed else 1)
            inner, scale = self._nucleus.solve(numbers(v[block][order]), transposed)
            v[block] = [0] * inner.size
            v = times(numbers(v), scale, self._effort).tolist()
            v[block] = inner[order].tolist()
        triangle.substitute(v, block.start, size, self._effort)
        x = np.empty(size, object)
        x[target] = numbers(v)
        return Scaled(x, scale)

    @lazy
    def _forward(self) -> "_Triangle":
        return _Triangle(self._matrix.take(self._rows, self._columns), self._block)

    @lazy
    def _backward(self) -> "_Triangle":
        size = self._rows.size
        block = slice(size - self._block.stop, size - self._block.start)
        return _Triangle(self._matrix.T.take(self._columns[::-1], self._rows[::-1]), block)


class _Triangle:
    """A lower triangular matrix by columns, in which the diagonal `block` is taken as the identity."""

    def __init__(self, matrix: Matrix, block: slice) -> None:
        rows, columns, self.block = matrix.rows, matrix.columns, block
        outside = (rows >= block.stop) | (columns < block.start)
        diagonal, below = outside & (rows == columns), outside & (rows != columns)
        pivots = np.full(matrix.shape[0], None)
        pivots[rows[diagonal]] = matrix.values[diagonal]
        lower = Matrix(matrix.shape, rows[below], columns[below], matrix.values[below])
        start, order = lower.by_columns()
        self._pivots, self._start = pivots.tolist(), start.tolist()
        self._rows, self._values = lower.rows[order].tolist(), lower.values[order].tolist()

    def substitute(self, v: list[Number], first: int, end: int, effort: Effort) -> None:
        pivots, start, rows, values = self._pivots, self._start, self._rows, self._values
        count = 0
        for k in range(first, end):
            if value := v[k]:
                if pivots[k] is not None:
                    v[k] = value = value / pivots[k]
                count += start[k + 1] - start[k] + 1
                if count >= ACCOUNTED_ENTRIES:
                    bits = bits_of(value)
                    work = operation_work(bits, value.denominator.bit_length())
                    effort.spend(count * work, count * (NUMBER_BYTES + bits / 8))
                    count = 0
                for p in range(start[k], start[k + 1]):
                    v[rows[p]] -= values[p] * value
