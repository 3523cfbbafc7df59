"""Square systems of rationals, by Dixon's p-adic lifting (Numer. Math. 40, 1982).

The matrix is factored once modulo a prime p. Each solve with those factors gives one more digit, in base p, of every
unknown. Digits that end are whole numbers, and they are exact. If they do not end, the common denominator is
reconstructed from a few random sums of the unknowns, and the lifting starts again with the right-hand side times that.
So a wrong guess at a denominator can cost time, but never gives a wrong answer.
"""

from functools import cache
from random import Random
from typing import NamedTuple

import numpy as np
from gmpy2 import lcm, mpz, next_prime

from ...errors import IpmsolveError
from ...runtime.arrays import Ints, Longs
from ..effort import SLICE_WORK, Effort, operation_work
from ._loops import lehmer, lift
from ._modular import ModularLU
from .sparse import ONE, Matrix, Number, Numbers, Scaled, combined, numbers, times, typical_bits, zeros

# A sum of products of residues has at most 2⁶²/p terms, and a double must hold a residue; see `_residues.pxd`.
SUM_BITS, MOST_PRIME_BITS = 62, 53
# The digits that are lifted before the first attempt at a denominator, and their growth from one attempt to the next.
FIRST_DIGITS, GROWTH = 8, 1.3
# A quotient of this many bits in the Euclidean algorithm is no accident: the fraction before it is the one sought.
CONVINCING_BITS = 32
# Each random sum hides a prime factor q of the denominator with probability 1/q.
PROJECTIONS, WEIGHT_BITS = 4, 10
# Multiply-adds that the lifting takes for each row, besides those of its entries.
ROW_WORK = 20.0
# The most bytes that the LU takes for a multiply-add of its sparse part, and for an entry of its dense part.
SPARSE_BYTES, DENSE_BYTES = 8, 56
# Joining digits is charged, in work and in memory, as one operation on a number of this many bits for each.
JOINING_BITS = 1500


class Singular(IpmsolveError):
    """Without these rows and columns the matrix is nonsingular. With them it is singular, at least modulo a prime."""

    def __init__(self, rows: Ints | Longs, columns: Ints | Longs) -> None:
        super().__init__(rows, columns)
        self.rows, self.columns = rows, columns


class Digits(NamedTuple):
    """Whole numbers in base p: number `owner[k]` has the term `digit[k] * p ** power[k]`."""

    owner: Longs
    power: Longs
    digit: Longs


class LiftedSystem:
    """Unless the matrix is known to be `regular`, it is taken as singular if it is so modulo the first prime."""

    def __init__(self, matrix: Matrix, effort: Effort, regular: bool) -> None:
        self._size, self._effort = matrix.shape[0], effort
        self._row_scale = numbers([ONE] * self._size)
        whole = np.empty(matrix.values.size, object)
        for part in effort.slices(whole.size, typical_bits(matrix.values)):
            _lcm.at(self._row_scale, matrix.rows[part], _denominators(matrix.values[part]))
        for part in effort.slices(whole.size, typical_bits(matrix.values), typical_bits(self._row_scale)):
            whole[part] = _numerators(matrix.values[part] * self._row_scale[matrix.rows[part]])
        self._matrix = matrix._replace(values=whole)
        self._longest_line = max(int(np.bincount(lines).max(initial=0)) for lines in (matrix.rows, matrix.columns))
        self._entry_bits = _most_bits(whole)
        self._factor(self._prime_bits(0), regular)

    def solve(self, b: Numbers, transposed: bool = False) -> Scaled:
        if not b.any():
            return Scaled(zeros(self._size), ONE)
        if not transposed:
            b = b * self._row_scale
        scale = combined(numbers(list(set(_denominators(b)))), _lcm, ONE, self._effort)
        x = self._solve_whole(_numerators(times(b, scale, self._effort)), transposed)
        return Scaled(x.values * self._row_scale if transposed else x.values, x.scale * scale)

    def _prime_bits(self, right_side_bits: int) -> int:
        """The most that leave room for the longest sum, supposing that a digit has no fewer than 16 bits."""
        terms = self._longest_line * (self._entry_bits // 16 + 2) + right_side_bits // 16 + 4
        return min(SUM_BITS - max(terms, self._size + 1).bit_length(), MOST_PRIME_BITS)

    def _factor(self, bits: int, regular: bool) -> None:
        matrix, effort, prime = self._matrix, self._effort, _first_prime(bits)
        while True:
            residues = (matrix.values % prime).astype(np.int64)
            lu = ModularLU(self._size, matrix.rows, matrix.columns, residues, int(prime), effort.deadline)
            while lu.dense_order < 0:
                work = lu.eliminate_sparse(SLICE_WORK)
                effort.spend(work, SPARSE_BYTES * work)
            effort.spend(lu.dense_order**3 / 3, DENSE_BYTES * lu.dense_order**2)
            rows, columns = lu.finish()
            if not rows.size:
                break
            if not regular:
                raise Singular(rows, columns)
            prime = next_prime(prime)
        self._lu, self._prime, self._digits = lu, prime, _split(matrix.values, prime, effort)

    def _solve_whole(self, b: Numbers, transposed: bool) -> Scaled:
        if (bits := self._prime_bits(_most_bits(b))) < self._prime.bit_length():
            self._factor(bits, regular=True)
        matrix = self._matrix.T if transposed else self._matrix
        terms = _Terms.of(matrix, self._digits, _split(b, self._prime, self._effort))
        scale, length = ONE, FIRST_DIGITS + 2 * terms.depth
        expansion = _Expansion(self._lu, transposed, terms, scale, self._prime, self._effort)
        while not expansion.extend(length):
            if (denominator := expansion.denominator()) > 1:
                scale *= denominator
                expansion = _Expansion(self._lu, transposed, terms, scale, self._prime, self._effort)
                length += terms.depth + 2
            else:
                length = int(GROWTH * length)
        return Scaled(_joined(expansion.digits, self._prime, self._effort), scale)


class _Terms(NamedTuple):
    """The digits of [B b] by rows, as `lift` takes them."""

    start: Longs
    offset: Longs
    digit: Longs
    depth: int

    @classmethod
    def of(cls, matrix: Matrix, entries: Digits, b: Digits) -> "_Terms":
        n = matrix.shape[0]
        rows, power = np.concatenate([matrix.rows[entries.owner], b.owner]), np.concatenate([entries.power, b.power])
        offset = np.concatenate([matrix.columns[entries.owner], np.full(b.owner.size, n)]) - (n + 1) * power
        start, order = np.zeros(n + 1, np.int64), np.argsort(rows, kind="stable")
        np.cumsum(np.bincount(rows, minlength=n), out=start[1:])
        return cls(start, offset[order], np.concatenate([entries.digit, b.digit])[order], int(power.max()))


class _Expansion:
    """The digits so far of the x with B x = scale · b."""

    def __init__(
        self, lu: ModularLU, transposed: bool, terms: _Terms, scale: Number, prime: Number, effort: Effort
    ) -> None:
        self._lu, self._transposed, self._terms, self._prime, self._effort = lu, transposed, terms, prime, effort
        given = _split(numbers([-scale]), prime, effort)
        self._filled, self._least = terms.depth, terms.depth + int(given.power[-1]) + 1
        self._history, self._carry = np.zeros((self._least, lu.size + 1), np.int64), np.zeros(lu.size, np.int64)
        self._history[terms.depth + given.power, -1] = given.digit

    @property
    def digits(self) -> Longs:
        """A row for each power of the prime."""
        return self._history[self._terms.depth : self._filled, :-1]

    def extend(self, length: int) -> bool:
        """Lift to this many digits, or until they end. Returns whether they did."""
        (start, offset, digit, depth), n = self._terms, self._lu.size
        rows, ended = max(depth + length, self._least), False
        self._effort.spend(0, 16 * rows * n)
        self._history = np.concatenate([self._history, np.zeros((rows - len(self._history), n + 1), np.int64)])
        work = self._lu.nonzeros + 2 * digit.size + ROW_WORK * n
        while self._filled < rows and not ended:
            first, history = self._filled, self._history[: self._filled + int(SLICE_WORK / work) + 2 * depth + 2]
            self._filled, ended = lift(
                self._lu, self._transposed, start, offset, digit, history, self._carry, first, depth, self._least
            )
            self._effort.spend(work * (self._filled - first))
        if ended:
            self._filled -= depth
        return ended

    def denominator(self) -> Number:
        """A divisor of the common denominator of x, and most likely all of it; 1 if the digits are too few to tell."""
        digits, found = self.digits, ONE
        length, n = digits.shape
        modulus, halves = self._prime**length, (digits >> 26, digits & (2**26 - 1))  # whose sums fit a word
        drawn = np.frombuffer(Random(length).randbytes(2 * PROJECTIONS * n), "<u2") >> (16 - WEIGHT_BITS)
        for weights in drawn.astype(np.int64).reshape(PROJECTIONS, n):
            high, low = ((half @ weights).astype(object) for half in halves)
            (total,) = _joined((high * 2**26 + low)[:, None], self._prime, self._effort)
            if (more := reconstruct_denominator(total * found % modulus, modulus, self._effort)) is None:
                break
            found *= more
        return found


def reconstruct_denominator(residue: Number, modulus: Number, effort: Effort) -> Number | None:
    """The q of a fraction p/q that is congruent to the residue, with |p| q far below the modulus.

    The Euclidean algorithm meets it just before a huge quotient (Monagan, ISSAC 2004).
    """
    a, b, s, t, turn = modulus, residue, mpz(0), ONE, 0
    while b and (bits := a.bit_length()) - b.bit_length() < CONVINCING_BITS:
        if (turn := turn + 1) % 64 == 0:
            effort.spend(64 * 6 * operation_work(bits))  # a turn has about six operations on long numbers
        shift = max(bits - 61, 0)
        aa, ab, ba, bb = lehmer(a >> shift, b >> shift)
        if not ab:
            aa, ab, ba, bb = 0, 1, 1, -(a // b)
        a, b, s, t = aa * a + ab * b, ba * a + bb * b, aa * s + ab * t, ba * s + bb * t
    return abs(t) if a.bit_length() >= CONVINCING_BITS else None


def _split(values: Numbers, prime: Number, effort: Effort) -> Digits:
    """Digits between -p/2 and p/2, without those that are 0."""
    owner, parts, half = np.flatnonzero(values), list[tuple[Longs, ...]](), prime // 2
    values = values[owner]
    while owner.size:
        effort.spend(owner.size * operation_work(typical_bits(values)))
        values = values + half
        digit, values = (values % prime).astype(np.int64) - int(half), values // prime
        kept, left = np.flatnonzero(digit), np.flatnonzero(values)
        parts.append((owner[kept], np.full(kept.size, len(parts)), digit[kept]))
        owner, values = owner[left], values[left]
    return Digits(*map(np.concatenate, zip(*parts, strict=True)))


def _joined(digits: Longs | Numbers, prime: Number, effort: Effort) -> Numbers:
    """The whole number of each column of digits. Neighbours are joined in pairs, so that products are balanced."""
    length, result = digits.shape[0], np.empty(digits.shape[1], object)
    for part in effort.slices(result.size, JOINING_BITS * length):
        level, base = digits[:, part].astype(object), prime
        while len(level) > 1:
            level[: len(level) - 1 : 2] += level[1::2] * base
            level, base = level[::2], base * base
        result[part] = level[0] * ONE
    return result


@cache
def _first_prime(bits: int) -> Number:
    """It is far from any round number, which a model's own numbers might resemble."""
    return next_prime(int(2**bits * 0.6180339887498949))


def _most_bits(whole: Numbers) -> int:
    return int(max(whole.max(initial=0), -whole.min(initial=0)).bit_length())


_lcm = np.frompyfunc(lcm, 2, 1)


def _numerators(values: Numbers) -> Numbers:
    return numbers([value.numerator for value in values])


def _denominators(values: Numbers) -> Numbers:
    return numbers([value.denominator for value in values])
