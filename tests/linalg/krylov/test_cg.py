import numpy as np
import pytest

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg.krylov._cg import cg
from ipmsolve.linalg.krylov._operator import Diagonal
from ipmsolve.runtime._deadline import Deadline


def run(diagonal, b, inverse=None, x=None, allowed=None, relative=1e-10, max_steps=10**6, seconds=None):
    x = np.zeros(len(b)) if x is None else x
    inverse = None if inverse is None else Diagonal(inverse)
    return *cg(Diagonal(diagonal), inverse, b, x, allowed, relative, max_steps, Deadline(seconds)), x


def test_takes_one_step_for_each_distinct_eigenvalue():
    diagonal = np.repeat([1.0, 3.0, 7.0], 5)
    steps, converged, x = run(diagonal, np.ones(15))
    assert (steps, converged) == (3, True)
    assert np.allclose(x, 1 / diagonal)
    assert run(diagonal, np.ones(15), inverse=1 / diagonal)[:2] == (1, True)
    assert run(diagonal, np.ones(15), x=x)[:2] == (0, True)


def test_stops_on_the_entrywise_bound():
    diagonal, allowed = np.linspace(1, 100, 200), np.geomspace(1e-6, 1e-2, 200)
    steps, converged, x = run(diagonal, np.ones(200), allowed=allowed, relative=0.0)
    assert converged
    assert np.all(np.abs(1 - diagonal * x) <= allowed)
    assert run(diagonal, np.ones(200), allowed=allowed, relative=0.0, max_steps=steps - 1)[:2] == (steps - 1, False)


@pytest.mark.parametrize("last", [0.0, -1.0, np.nan])
def test_a_system_it_cannot_solve_ends_soon_and_no_worse_than_it_began(last):
    diagonal = np.append(np.linspace(1, 9, 30), last)
    steps, converged, x = run(diagonal, np.ones(31))
    assert not converged
    assert steps < 1000
    assert np.linalg.norm(1 - np.nan_to_num(diagonal) * x) <= np.sqrt(31)


def test_an_accuracy_beyond_rounding_is_not_claimed():
    diagonal = np.geomspace(1, 1e3, 100)
    steps, converged, x = run(diagonal, np.sin(np.arange(100.0)), relative=1e-25)
    assert not converged
    assert steps < 3000
    assert np.allclose(diagonal * x, np.sin(np.arange(100.0)), atol=1e-12)


def test_empty_and_zero_right_hand_sides():
    assert run(np.ones(0), np.ones(0))[:2] == (0, True)
    assert run(np.ones(3), np.zeros(3))[:2] == (0, True)


def test_refuses_wrong_sizes_and_heeds_the_deadline():
    with pytest.raises(ValueError, match="size"):
        run(np.ones(3), np.ones(4))
    with pytest.raises(TimeLimitReached):
        run(np.ones(3), np.ones(3), seconds=0.0)
