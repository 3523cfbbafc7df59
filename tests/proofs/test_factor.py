"""Exact solves, checked by multiplying back in Python's own fractions."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq, mpz

from ipmsolve.errors import TimeLimitReached
from ipmsolve.exact import effort as limits
from ipmsolve.exact.effort import BudgetSpent, Effort
from ipmsolve.exact.linear.factor import Factor
from ipmsolve.exact.linear.lifting import Singular, _first_prime, reconstruct_denominator
from ipmsolve.exact.linear.sparse import Matrix, numbers
from ipmsolve.runtime._deadline import Deadline


def matrix_of(entries, size):
    rows, columns = np.array(list(entries), np.int32).reshape(-1, 2).T.copy()
    return Matrix((size, size), rows, columns, numbers([mpq(value) for value in entries.values()]))


def solved(entries, b, transposed=False, effort=None, regular=False):
    factor = Factor(matrix_of(entries, len(b)), effort or Effort(Deadline()), regular)
    values, scale = factor.solve(numbers([mpq(value) for value in b]), transposed)
    return [Fraction(int(value.numerator), int(value.denominator * scale)) for value in values]


def product(entries, x, transposed=False):
    result = [Fraction(0)] * len(x)
    for (i, j), value in entries.items():
        result[j if transposed else i] += value * x[i if transposed else j]
    return result


def random_entries(rng, size, per_row, number):
    """A hidden diagonal keeps the matrix structurally regular."""
    order = rng.sample(range(size), size)
    places = [*enumerate(order), *((rng.randrange(size), rng.randrange(size)) for _ in range(int(per_row * size)))]
    return {place: number(rng) for place in places}


def hilbert(size):
    return {(i, j): Fraction(1, i + j + 1) for i in range(size) for j in range(size)}


NUMBERS = {
    "decimals": lambda rng: Fraction(rng.randint(1, 99999) * rng.choice([-1, 1]), 10 ** rng.randint(0, 6)),
    "doubles": lambda rng: Fraction(rng.gauss(0, 1) * 10.0 ** rng.randint(-40, 40)),
    "fractions": lambda rng: Fraction(rng.randint(1, 10**30), rng.randint(1, 1000)),
}


@pytest.mark.parametrize("kind", NUMBERS)
@pytest.mark.parametrize(("size", "per_row"), [(1, 0), (2, 4), (9, 9), (40, 0.7), (40, 1.5), (45, 3)])
def test_solves_leave_no_residual(kind, size, per_row):
    rng = Random(size)
    entries = random_entries(rng, size, per_row, NUMBERS[kind])
    b = [NUMBERS[kind](rng) * (rng.random() < 0.7) for _ in range(size)]
    for transposed in False, True:
        assert product(entries, solved(entries, b, transposed), transposed) == b


def test_cancellation_and_rank_agree_with_numpy():
    ranks = set()
    for seed in range(60):
        rng = Random(seed)
        size = rng.randint(2, 50)
        entries = random_entries(rng, size, rng.uniform(1, 3), lambda rng: rng.choice([-1, 1]))
        for i, k in [rng.sample(range(size), 2) for _ in range(seed % 3)]:
            entries = {p: v for p, v in entries.items() if p[0] != i}
            entries |= {(i, j): -v for (row, j), v in entries.items() if row == k}
        dense = np.zeros((size, size))
        dense[tuple(zip(*entries, strict=True))] = list(entries.values())
        try:
            assert product(entries, solved(entries, [1] * size)) == [1] * size
            lost = 0
        except Singular as singular:
            lost, rest = singular.rows.size, np.delete(np.delete(dense, singular.rows, 0), singular.columns, 1)
            assert np.linalg.matrix_rank(rest) == size - lost
        assert np.linalg.matrix_rank(dense) == size - lost
        ranks.add(lost)
    assert ranks >= {0, 1, 2}


def test_the_hilbert_matrix_has_its_known_inverse():
    assert sum(solved(hilbert(40), [1] * 40)) == 40**2


def test_a_determinant_that_the_prime_divides():
    entries = {(0, 0): 1, (0, 1): 1, (1, 0): 1, (1, 1): 1 + int(_first_prime(53))}
    with pytest.raises(Singular):
        solved(entries, [1, 2])
    assert product(entries, solved(entries, [1, 2], regular=True)) == [1, 2]


def test_a_right_side_so_long_that_its_sums_need_a_smaller_prime():
    entries, b = {(0, 0): 3, (0, 1): 5, (1, 0): 7, (1, 1): -2}, [7**9000, 1]
    assert product(entries, solved(entries, b)) == b


def test_many_small_factors_of_the_denominator_are_all_found():
    entries = {}
    for k, q in enumerate([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]):
        entries |= {(2 * k, 2 * k): 1, (2 * k, 2 * k + 1): 1, (2 * k + 1, 2 * k): 1, (2 * k + 1, 2 * k + 1): q + 1}
    for seed in range(20):
        b = [Random(seed + k).randint(-(10**seed), 10**seed) for k in range(24)]
        assert product(entries, solved(entries, b)) == b


@pytest.mark.parametrize(("above", "below"), [(5, 5), (3000, 10), (10, 3000), (2000, 2000)])
def test_reconstruction_needs_little_more_than_the_bits_of_the_fraction(above, below):
    rng, prime = Random(above), _first_prime(20)
    wanted = mpq(-rng.getrandbits(above) - 1, rng.getrandbits(below) + 1)
    for bits, expected in (above + below + 60, wanted.denominator), (above + below - 20, None):
        modulus = prime ** max(bits // 19, 1)
        residue = wanted.numerator * pow(wanted.denominator, -1, modulus) % modulus
        if expected or modulus.bit_length() < above + below:
            assert reconstruct_denominator(mpz(residue), modulus, Effort(Deadline())) == expected


def test_the_limits_end_a_solve(monkeypatch):
    entries, b = hilbert(30), [1] * 30
    with pytest.raises(BudgetSpent):
        solved(entries, b, effort=Effort(Deadline(), budget=1e5))
    with pytest.raises(TimeLimitReached):
        solved(entries, b, effort=Effort(Deadline(0.0)))
    monkeypatch.setattr(limits, "SMALL_BYTES", 0)
    monkeypatch.setattr(limits, "available_bytes", lambda: 1e4)
    with pytest.raises(MemoryError):
        solved(entries, b)
