import numpy as np
import pytest

from ipmsolve import Basis, Model
from ipmsolve.driver.checks.verify_basis import SINGULAR_ERROR, check_basis

# Minimise 2x + 3y with x + y >= 4 and x - y <= 10.
MODEL = Model([2, 3], [[1, 1], [1, -1]], [4, None], [None, 10])
BASIS = Basis(["basic", "lower"], ["lower", "basic"])


def faults(basis=BASIS, x=(4, 0), y=(2, 0), maximize=False):
    x, y = np.array(x, float), np.array(y, float)
    found = check_basis(MODEL, basis, x, y, MODEL.c - MODEL.A.T @ y, maximize)
    return {name for name, value in found._asdict().items() if abs(value) > 1e-14}


def test_each_fault_is_told_apart():
    assert not faults()
    assert faults(x=(4 - 1e-12, 1e-12)) == {"column_distance"}
    assert faults(x=(5, 0)) == {"row_residual"}
    assert faults(y=(1, 0)) == faults(maximize=True) == {"multiplier"}
    assert faults(Basis(["basic", "lower"], ["basic", "basic"])) == {
        "surplus",
        "multiplier",
        "solve_error",
        "deficiency",
    }
    assert "column_distance" in faults(Basis(["basic", "free"], BASIS.rows))
    assert "row_residual" in faults(Basis(BASIS.columns, ["upper", "basic"]))


def is_singular(matrix):
    n = len(matrix)
    zeros = np.zeros(n)
    found = check_basis(Model(zeros, matrix, 0, 0), Basis(["basic"] * n, ["lower"] * n), zeros, zeros, zeros, False)
    return not found.solve_error < SINGULAR_ERROR


@pytest.mark.parametrize("seed", range(20))
def test_singularity_does_not_depend_on_scale(seed):
    random = np.random.default_rng(seed)
    n = random.integers(3, 25)
    matrix = random.normal(size=(n, n))
    scale = np.outer(*10 ** random.uniform(-6, 6, (2, n)))
    assert not is_singular(matrix * scale)
    matrix[:, 0] = matrix[:, 1:] @ random.normal(size=n - 1)
    assert is_singular(matrix * scale)


def test_a_long_chain_is_not_singular_but_an_empty_row_is():
    chain = np.eye(60) - 10 * np.eye(60, k=1)
    assert not is_singular(chain)
    chain[7] = 0
    assert is_singular(chain)
