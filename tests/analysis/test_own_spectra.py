import numpy as np
import pytest

from ipmsolve.analysis.own import analyse


@pytest.mark.parametrize("kind", ["definite", "indefinite", "triangular"])
def test_the_eigenvalues_are_those_of_the_product(kind):
    a, b = np.random.default_rng(1).normal(size=(2, 8, 8))
    matrix, inverse = a + a.T, {"definite": b @ b.T, "indefinite": b + b.T, "triangular": np.tril(b)}[kind]
    found, expected = analyse(1.0, matrix, inverse, 0), np.sort_complex(np.linalg.eigvals(inverse @ matrix))
    assert found.eigenvalues["matrix"] == pytest.approx(np.linalg.eigvalsh(matrix))
    assert found.eigenvalues["preconditioned"] + 1j * found.imaginary.get("preconditioned", 0) == pytest.approx(
        expected
    )
    assert found.conditions["preconditioned"] == pytest.approx(max(abs(expected)) / min(abs(expected)))
    assert bool(found.imaginary) == (kind != "definite")


def test_murphy_golub_and_wathens_three_eigenvalues_come_through_bad_scaling():
    rng = np.random.default_rng(2)
    a, d = rng.normal(size=(3, 9)), 10.0 ** rng.uniform(-5, 5, 9)
    matrix, inverse = np.block([[np.diag(d), a.T], [a, np.zeros((3, 3))]]), np.diag(np.r_[1 / d, 0, 0, 0])
    inverse[9:, 9:] = np.linalg.inv(a / d @ a.T)
    expected = [(1 - 5**0.5) / 2] * 3 + [1] * 6 + [(1 + 5**0.5) / 2] * 3
    assert analyse(1.0, matrix, inverse, 0).eigenvalues["preconditioned"] == pytest.approx(expected)
