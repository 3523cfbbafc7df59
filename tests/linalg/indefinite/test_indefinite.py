import numpy as np
import pytest

from ipmsolve.errors import SolverFailure, TimeLimitReached
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.indefinite.factors import factor_indefinite
from ipmsolve.runtime._deadline import Deadline


def random_symmetric(seed, size, density):
    """Half of the diagonal is 0, and a ring of entries keeps the matrix regular."""
    rng = np.random.default_rng(seed)
    k = np.where(rng.random((size, size)) < density, rng.normal(size=(size, size)), 0.0)
    k += np.roll(np.diag(rng.uniform(1, 2, size)), 1, axis=0)
    k += k.T
    np.fill_diagonal(k, rng.choice([0, 0, 1e-9, 1], size) * rng.normal(size=size))
    return k


def factor(k):
    """The factors, and their L and D as dense arrays."""
    factors = factor_indefinite(Csc.from_scipy(k), Deadline())
    lower = factors.lower.to_scipy().toarray() + np.eye(len(k))[:, factors.order]
    d = np.diag(factors.diagonal) + np.diag(factors.coupling[:-1], 1) + np.diag(factors.coupling[:-1], -1)
    return factors, lower, d


def as_dense(operator):
    return np.array([operator(unit) for unit in np.eye(operator.size)]).T


@pytest.mark.parametrize(("size", "density"), [(2, 1), (9, 0.2), (60, 0.02), (60, 1), (250, 0.01), (90, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_factors_and_the_perfect_preconditioner(size, density, seed):
    k = random_symmetric(seed, size, density)
    factors, lower, d = factor(k)
    assert np.allclose(lower @ d @ lower.T, k, atol=1e-9)
    assert not np.triu(lower[factors.order], 1).any()
    assert not (factors.coupling[1:] * factors.coupling[:-1]).any()
    values, vectors = np.linalg.eigh(d)
    inverse = as_dense(factors.definite_inverse())
    assert np.allclose(inverse @ lower @ (vectors * np.abs(values)) @ vectors.T @ lower.T, np.eye(size), atol=1e-5)
    assert np.allclose(np.sort(np.linalg.eigvals(inverse @ k).real), np.sign(np.linalg.eigvalsh(k)), atol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_sparse_multipliers_are_bounded(seed):
    scale = 10 ** np.random.default_rng(seed).uniform(-3, 0, 70)
    factors, lower, _ = factor(scale[:, None] * random_symmetric(seed, 70, 0.03) * scale)
    assert factors.coupling.any()
    assert np.abs(lower).max() <= 100


@pytest.mark.parametrize("seed", range(3))
def test_dense_rows_whose_updates_are_put_off(seed):
    k, rng = random_symmetric(seed, 300, 0.001), np.random.default_rng(seed)
    k[:4] = rng.normal(size=(4, 300)) * (rng.random((4, 300)) < 0.8)
    k = np.triu(k) + np.triu(k, 1).T
    _, lower, d = factor(k)
    assert np.allclose(lower @ d @ lower.T, k, atol=1e-9)


def test_a_triangular_constraint_block_causes_no_fill():
    b = np.eye(50) + np.tril(np.random.default_rng(0).random((50, 50)) < 0.1, -1) / 2
    k = np.block([[1e-6 * np.eye(50), b.T], [b, np.zeros((50, 50))]])
    assert factor(k)[0].lower.nonzeros <= np.count_nonzero(b) - 50


@pytest.mark.parametrize("size", [12, 100])
def test_a_singular_matrix_has_a_definite_preconditioner(size):
    mix = np.random.default_rng(1).choice([0.0, 0.25], (size, size - 3))
    mix[0] = 0
    k = mix @ np.diag(np.resize([1.0, -1.0], size - 3)) @ mix.T
    factors, lower, d = factor(k)
    assert np.allclose(lower @ d @ lower.T, k)
    inverse = factors.definite_inverse()
    assert all(0 < v @ inverse(v) < np.inf for v in np.eye(size))


def test_a_row_of_rounding_errors_does_not_spoil_the_dense_block():
    k, rng = random_symmetric(0, 90, 1), np.random.default_rng(0)
    k[0] = k[:, 0] = 1e-15 * rng.normal(size=90)
    k[0, 0] = 1e-29
    inverse, b = factor(k)[0].definite_inverse(), k @ rng.normal(size=90)
    assert np.allclose(k @ inverse(k @ inverse(b)), b, atol=1e-6)


def test_empty_matrix_nan_and_time_limit():
    assert factor_indefinite(Csc(0, [0], [], []), Deadline()).definite_inverse().size == 0
    assert np.isnan(factor(np.full((3, 3), np.nan))[0].diagonal).all()
    with pytest.raises(TimeLimitReached):
        factor_indefinite(Csc.from_scipy(np.eye(3)), Deadline(0))


@pytest.mark.parametrize(("size", "density"), [(60, 0.05), (90, 1)], ids=["sparse", "dense"])
def test_a_factor_too_large_for_its_indices_is_refused(monkeypatch, size, density):
    k = random_symmetric(0, size, density)
    monkeypatch.setattr("ipmsolve.linalg.indefinite.factors.MAX_ENTRIES", factor(k)[0].lower.nonzeros - 1)
    with pytest.raises(SolverFailure, match="too many for 32-bit indices"):
        factor(k)
