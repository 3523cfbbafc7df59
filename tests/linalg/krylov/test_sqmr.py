import numpy as np
import pytest

from ipmsolve.linalg.krylov._operator import Function
from ipmsolve.linalg.krylov._sqmr import sqmr
from ipmsolve.runtime._deadline import Deadline


def run(k, inverse, b, allowed=None, relative=1e-10, max_steps=1000):
    x = np.zeros(b.size)
    operators = (Function(b.size, matrix.dot) for matrix in (k, inverse))
    return *sqmr(*operators, b, x, allowed, relative, max_steps, Deadline()), x


def indefinite_pair(rng, size):
    """A symmetric matrix, and the inverse of one near it."""
    first, second = rng.normal(size=(2, size, size))
    k = np.diag(rng.choice([-1, 1], size) * rng.uniform(5, 20, size)) + (first + first.T) / 4
    return k, np.linalg.inv(k + (second + second.T) / 4)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("steps", [1, 2, 5])
def test_iterates_minimise_the_quasi_residual(seed, steps):
    """Lanczos vectors V, orthogonal in the form M⁻¹ and of weighted norm 1, give K M⁻¹V = V H."""
    rng = np.random.default_rng(seed)
    k, inverse = indefinite_pair(rng, 20)
    b, allowed = rng.normal(size=20), 1e-12 * rng.uniform(1, 3, 20)
    v, h = [b / np.linalg.norm(b / allowed)], np.zeros((steps + 1, steps))
    for j in range(steps):
        w = k @ inverse @ v[j]
        for i in range(j + 1):
            h[i, j] = v[i] @ inverse @ w / (v[i] @ inverse @ v[i])
            w = w - h[i, j] * v[i]
        h[j + 1, j] = np.linalg.norm(w / allowed)
        v.append(w / h[j + 1, j])
    z = np.linalg.lstsq(h, np.linalg.norm(b / allowed) * np.eye(steps + 1)[0], rcond=None)[0]
    taken, converged, x = run(k, inverse, b, allowed, 0.0, steps)
    assert (taken, converged) == (steps, False) and np.allclose(x, inverse @ np.array(v[:-1]).T @ z)


@pytest.mark.parametrize("seed", range(4))
def test_converges_on_the_true_residual(seed):
    rng = np.random.default_rng(seed)
    k, inverse = indefinite_pair(rng, 40)
    b = rng.normal(size=40)
    steps, converged, x = run(k, inverse, b)
    assert converged and steps <= 40 and np.linalg.norm(b - k @ x) <= 1e-10 * np.linalg.norm(b)
    assert run(k, np.linalg.inv(k), b)[:2] == (1, True) and run(k, inverse, 0 * b)[:2] == (0, True)


@pytest.mark.parametrize(
    ("k", "inverse"), [([1, -1], [1, 1]), ([1, 1], [1, -1]), ([1, 0], [1, 1]), ([1, np.nan], [1, 1])]
)
def test_a_breakdown_or_a_system_without_solution_is_a_failure_with_a_finite_iterate(k, inverse):
    steps, converged, x = run(np.diag(k), np.diag(inverse), np.ones(2))
    assert not converged and steps < 200 and np.isfinite(x).all()
