from fractions import Fraction

import numpy as np
import pytest

from ipmsolve.linalg._double_double import compensated_dot, compensated_product, compensated_remainder
from ipmsolve.linalg._sparse import Csc


def rational_dot(a, b):
    return float(sum(Fraction(p) * Fraction(q) for p, q in zip(a, b, strict=True)))


@pytest.mark.parametrize("seed", range(5))
def test_sums_that_cancel_keep_their_digits(seed):
    rng = np.random.default_rng(seed)
    a, x = rng.normal(size=(6, 9)) * (rng.random((6, 9)) < 0.7), 1e9 * rng.normal(size=9)
    a[:, 0], x[0] = -a[:, 1:] @ x[1:] + rng.normal(size=6), 1.0
    right = np.array([rational_dot(row, x) for row in a])
    values, terms = compensated_product(Csc.from_scipy(a), x)
    assert values == pytest.approx(right, rel=1e-15) and terms == pytest.approx(abs(a) @ abs(x))
    assert abs(a @ x - right).max() > 1e-10
    values, terms = compensated_remainder(Csc.from_scipy(a[:, 1:].T), -a[:, 0].copy(), x[1:])
    assert -values == pytest.approx(right, rel=1e-15) and terms == pytest.approx(abs(a) @ abs(x))
    assert compensated_dot(a[0, 1:], x[1:], a[0, 0])[0] == pytest.approx(right[0], rel=1e-15)
