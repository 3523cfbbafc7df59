import numpy as np
import pytest

from ipmsolve.errors import TimeLimitReached
from ipmsolve.kkt.protocol import Context, Effort
from ipmsolve.kkt.toolkit import WeightedBasis, cg, minres, sqmr, symmlq
from ipmsolve.options import Options
from ipmsolve.runtime._deadline import Deadline
from tests.kkt.conformance import diagonals, random_system

each_method = pytest.mark.parametrize("method", [cg, minres, symmlq, sqmr])
MATRIX, B = np.diag(np.arange(1.0, 31)) + 0.1, np.arange(30)


@each_method
def test_each_goal_is_met(method):
    exact = np.linalg.solve(MATRIX, B)
    x, tight = method(MATRIX.dot, B)
    assert tight.converged and np.allclose(x, exact, atol=1e-6)
    x, loose = method(MATRIX.dot, B, allowed=0.01)
    assert loose.converged and loose.steps < tight.steps and np.abs(B - MATRIX @ x).max() <= 0.01
    assert method(MATRIX.dot, B, allowed=0.01, relative=1e-8)[1] == tight
    assert method(MATRIX.dot, B, np.linalg.inv(MATRIX).dot)[1] == Effort(1, True)
    assert method(MATRIX.dot, B, start=exact)[1] == Effort(0, True)


@each_method
def test_the_limits_of_the_run_hold(method):
    assert method(MATRIX.dot, B, context=Context(Options(max_inner=2)))[1] == Effort(2, False)
    with pytest.raises(TimeLimitReached):
        method(MATRIX.dot, B, context=Context(deadline=Deadline(0)))


@each_method
def test_a_function_may_spoil_its_argument_or_fail(method):
    def halve_in_place(r):
        r /= 2
        return r

    assert method(MATRIX.dot, B, halve_in_place)[1].converged
    with pytest.raises(ZeroDivisionError):
        method(MATRIX.dot, B, lambda r: 1 // 0)
    with pytest.raises(ValueError, match=r"shape \(30,\), not \(\)"):
        method(lambda x: None, B)


@pytest.mark.parametrize("rule", ["maxvol", "paper"])
def test_the_basis_solves_as_its_dense_columns_do(rule):
    rng = np.random.default_rng(0)
    system = random_system(rng, free=3, dependent=2)
    rows, columns = system.a.rows, system.a.columns
    basis = WeightedBasis(system, Context(Options(basis=rule)))
    basis.update(*diagonals(system, rng.uniform(-4, 4, rows + columns)))
    b, v = np.hstack([system.a.to_scipy().toarray(), np.eye(rows)])[:, basis.columns], rng.normal(size=rows)
    assert np.allclose(b @ basis.solve(v), v) and np.allclose(b.T @ basis.solve_transposed(v), v)
    assert {0, 1, 2} <= set(basis.columns) and np.count_nonzero(basis.weights[basis.columns] == 0) == 2
