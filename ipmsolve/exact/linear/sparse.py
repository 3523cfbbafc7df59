"""Vectors and sparse matrices of rationals, as NumPy arrays of gmpy2's numbers."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from ...runtime.arrays import Ints, Longs
from ..effort import WORD_WORK, Effort

Number: TypeAlias = Any  # an mpq or an mpz
Numbers: TypeAlias = NDArray[np.object_]
ZERO, ONE = mpq(0), mpz(1)


def zeros(size: int) -> Numbers:
    return np.full(size, ZERO, object)


def numbers(values: list[Number]) -> Numbers:
    return np.fromiter(values, object, len(values))


def bits_of(value: Number) -> int:
    return int(value.numerator.bit_length() + value.denominator.bit_length())


def typical_bits(values: Numbers) -> int:
    """The size of the longest of some 16 of the values. It serves to count work."""
    return max(map(bits_of, values[:: values.size // 16 + 1]), default=0)


def times(values: Numbers, factor: Number, effort: Effort) -> Numbers:
    result = values.copy()
    if factor != 1:
        places = np.flatnonzero(values)
        for part in effort.slices(places.size, typical_bits(values[places]), bits_of(factor)):
            result[places[part]] *= factor
    return result


def combined(values: Numbers, join: np.ufunc, empty: Number, effort: Effort) -> Number:
    """A sum or a least common multiple. Taken in pairs, its cost is nearly linear in the length of the result."""
    values = np.concatenate([values, numbers([empty])])
    while half := values.size // 2:
        bits = typical_bits(values)
        for part in effort.slices(half, bits, bits):
            values[part] = join(values[part], values[-half:][part])
        values = values[:-half]
    return values[0]


class Scaled(NamedTuple):
    """The vector `values / scale`, with a positive whole scale.

    A solution's entries share one huge denominator. With it apart, sums take no common divisor of huge numbers.
    """

    values: Numbers
    scale: Number


class Matrix(NamedTuple):
    """A matrix by its entries, in any order."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: Numbers

    @property
    def T(self) -> "Matrix":
        return Matrix((self.shape[1], self.shape[0]), self.columns, self.rows, self.values)

    def take(self, rows: Ints | Longs, columns: Ints | Longs) -> "Matrix":
        """The submatrix with these rows and columns, in this order."""
        new_rows, new_columns = _places(rows, self.shape[0])[self.rows], _places(columns, self.shape[1])[self.columns]
        kept = np.flatnonzero((new_rows >= 0) & (new_columns >= 0))
        return Matrix((rows.size, columns.size), new_rows[kept], new_columns[kept], self.values[kept])

    def by_columns(self) -> tuple[Ints, Ints]:
        """Column j has the entries `order[start[j]:start[j + 1]]`. Returns `start` and `order`."""
        start = np.zeros(self.shape[1] + 1, np.int32)
        np.cumsum(np.bincount(self.columns, minlength=self.shape[1]), out=start[1:])
        return start, np.argsort(self.columns, kind="stable").astype(np.int32)

    def add_product(self, total: Numbers, x: Numbers, effort: Effort) -> Numbers:
        """Add the product with x to `total`, and return that."""
        used = np.flatnonzero(x.astype(np.bool_)[self.columns])
        values, factors = self.values[used], x[self.columns[used]]
        for part in effort.slices(used.size, typical_bits(values), typical_bits(factors)):
            rows = self.rows[used[part]]
            np.add.at(total, rows, values[part] * factors[part])
            effort.spend(rows.size * WORD_WORK * total[rows[-1]].denominator.bit_length() / 64)
        return total


def _places(chosen: Ints | Longs, size: int) -> Ints:
    places = np.full(size, -1, np.int32)
    places[chosen] = np.arange(chosen.size)
    return places
