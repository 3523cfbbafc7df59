import numpy as np
import pytest

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg.krylov._minres import minres
from ipmsolve.linalg.krylov._operator import Diagonal
from ipmsolve.linalg.krylov._symmlq import symmlq
from ipmsolve.runtime._deadline import Deadline

both = pytest.mark.parametrize("method", [symmlq, minres])


def run(method, diagonal, b, inverse=None, x=None, allowed=None, relative=1e-10, max_steps=10**6, **keywords):
    x = np.zeros(len(b)) if x is None else x
    inverse = None if inverse is None else Diagonal(inverse)
    return *method(Diagonal(diagonal), inverse, b, x, allowed, relative, max_steps, Deadline(), **keywords), x


@both
def test_takes_one_step_for_each_distinct_eigenvalue(method):
    diagonal = np.repeat([1.0, -3.0, 7.0, -0.5], 5)
    steps, converged, x = run(method, diagonal, np.ones(20))
    assert (steps, converged) == (4, True)
    assert np.allclose(x, 1 / diagonal)
    assert run(method, diagonal, np.ones(20), inverse=1 / np.abs(diagonal))[:2] == (2, True)
    assert run(method, diagonal, np.ones(20), x=x)[:2] == (0, True)


@both
def test_passes_a_singular_tridiagonal(method):
    diagonal = np.array([1.0, -1.0, 2.0, -2.0])
    steps, converged, x = run(method, diagonal, np.ones(4))
    assert (steps, converged) == (4, True)
    assert np.allclose(x, 1 / diagonal)


@both
@pytest.mark.parametrize("seed", range(4))
def test_iterates_are_the_dense_galerkin_and_least_squares_points(method, seed):
    rng = np.random.default_rng(seed)
    diagonal, b = rng.uniform(1, 2, 30) * rng.choice([-1, 1], 30), rng.normal(size=30)
    inverse = rng.uniform(0.5, 1, 30)
    steps, converged, x = run(method, diagonal, b, inverse, relative=0.1)
    space = np.linalg.qr(np.array([(inverse * diagonal) ** k * inverse * b for k in range(steps)]).T)[0]
    image = diagonal[:, None] * space
    tests = space if method is symmlq else inverse[:, None] * image
    assert converged
    assert np.allclose(x, space @ np.linalg.solve(tests.T @ image, tests.T @ b))


@both
def test_stops_on_the_true_residual_however_the_preconditioner_weighs_it(method):
    diagonal = np.linspace(1, 9, 100) * np.resize([1, -1], 100) * np.geomspace(1, 1e12, 100)
    inverse, allowed = np.geomspace(1, 1e-12, 100), np.geomspace(1e-3, 1e-9, 100)
    _, converged, x = run(method, diagonal, np.ones(100), inverse, allowed=allowed, relative=0.0)
    assert converged
    assert np.all(np.abs(1 - diagonal * x) <= allowed)


@both
def test_a_judge_replaces_the_residual_in_the_test(method):
    diagonal, weights = np.linspace(-9.1, 9, 40), np.geomspace(1, 1e6, 40)
    plain = run(method, diagonal, np.ones(40), allowed=1e-2 / weights, relative=0.0)
    judged = run(method, diagonal, np.ones(40), allowed=np.full(40, 1e-2), relative=0.0, judge=Diagonal(weights))
    assert judged[:2] == plain[:2]
    assert np.array_equal(judged[2], plain[2])


@both
@pytest.mark.parametrize("last", [0.0, np.nan])
def test_a_system_it_cannot_solve_ends_soon_and_no_worse_than_it_began(method, last):
    diagonal = np.append(np.linspace(-9, 8, 30), last)
    steps, converged, x = run(method, diagonal, np.ones(31))
    assert not converged
    assert steps < 1000
    assert np.linalg.norm(1 - np.nan_to_num(diagonal) * x) <= np.sqrt(31)


@both
def test_a_system_without_solution_ends_soon_however_the_rounding_falls(method):
    for k in range(100):
        diagonal = np.append(np.linspace(-9, 8, 30) * (1 + k * 1e-13), 0)
        assert run(method, diagonal, np.ones(31))[0] < 1000


@both
def test_patience_outlasts_a_plateau(method):
    diagonal = np.append(np.geomspace(1e-3, 1, 200) * np.resize([1, -1], 200), 1e-9)
    b = np.append(np.full(200, 0.01), 1.0)
    assert not run(method, diagonal, b, relative=1e-4)[1]
    assert run(method, diagonal, b, relative=1e-4, patience=10**5)[1]


@both
def test_limits_and_sizes(method):
    diagonal = np.linspace(-9, 8, 30)
    assert run(method, diagonal, np.ones(30), max_steps=5)[:2] == (5, False)
    assert run(method, np.ones(0), np.ones(0))[:2] == (0, True)
    with pytest.raises(ValueError, match="size"):
        run(method, diagonal, np.ones(29))
    with pytest.raises(TimeLimitReached):
        method(Diagonal(diagonal), None, np.ones(30), np.zeros(30), None, 1e-9, 99, Deadline(0))
