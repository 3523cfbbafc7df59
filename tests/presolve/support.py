"""Small problems for the tests of presolve, and the checks that every reduction must pass."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve._deadline import Deadline
from ipmsolve.model import Model
from ipmsolve.presolve import presolve
from ipmsolve.problem import Problem

INF = np.inf


def make(c, a, row_lower=None, row_upper=None, col_lower=0.0, col_upper=None):
    return Problem.from_model(Model(c, a, row_lower, row_upper, col_lower, col_upper), maximize=False)


def shape(problem):
    return problem.a.rows, problem.a.columns


def interior_optimum(problem):
    """(x, y) from HiGHS's interior point method, with neither presolve nor crossover."""
    m, n = shape(problem)
    if not n:
        return np.zeros(0), np.zeros(m)
    highspy = pytest.importorskip("highspy")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_, lp.offset_ = m, n, problem.offset
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = problem.c, problem.col_lower, problem.col_upper
    lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = problem.a.indptr, problem.a.indices, problem.a.data
    highs = highspy.Highs()
    options = {"output_flag": False, "solver": "ipx", "presolve": "off", "run_crossover": "off", "threads": 1}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    highs.run()
    solution = highs.getSolution()
    return np.array(solution.col_value), np.array(solution.row_dual)


def errors(problem, x, y):
    """The largest primal violation, the largest multiplier on an infinite bound, and the two objectives."""
    lower, upper = np.r_[problem.row_lower, problem.col_lower], np.r_[problem.row_upper, problem.col_upper]
    values, multipliers = np.r_[problem.a.dot(x), x], np.r_[y, problem.c - problem.a.tdot(y)]
    bounds = np.where(multipliers > 0, lower, upper)
    finite = np.isfinite(bounds)
    return (
        np.maximum(lower - values, values - upper).max(initial=0.0),
        np.abs(multipliers[~finite]).max(initial=0.0),
        problem.c @ x + problem.offset,
        multipliers[finite] @ bounds[finite] + problem.offset,
    )


def assert_clean(problem):
    """What the solver may assume of a reduced problem."""
    a = problem.a.to_scipy()
    assert a.has_canonical_format and np.all(a.data != 0)
    assert np.all(np.diff(a.indptr) > 0) and np.all(np.diff(a.tocsr().indptr) > 1)
    assert np.all(problem.col_upper > problem.col_lower) and np.all(problem.row_upper >= problem.row_lower)
    assert np.all(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))


def round_trip(problem, tolerance=1e-6):
    """Presolve, solve and postsolve. The restored pair must prove itself optimal for the given problem."""
    presolved = presolve(problem, Deadline())
    assert presolved is not None
    assert_clean(presolved.problem)
    x, y = presolved.postsolve(*interior_optimum(presolved.problem))
    violation, wrong_sign, primal, dual = errors(problem, x, y)
    assert violation <= tolerance and wrong_sign <= tolerance
    assert dual == pytest.approx(primal, rel=tolerance, abs=tolerance)
    return presolved.problem, x, y


def random_matrix(rng):
    """Small integers, so that entries cancel, with parallel lines and rows that are sums of others."""
    m, n = rng.integers(1, 14), rng.integers(1, 18)
    entries = rng.choice([-3.0, -2.0, -1.0, -1.0, 1.0, 1.0, 1.0, 2.0] if rng.random() < 0.7 else [1.0], (m, n))
    a = entries * (rng.random((m, n)) < rng.uniform(0.1, 0.5))
    for _ in range(rng.integers(4)):
        a = np.c_[a, rng.choice([-2.0, -1.0, 0.5, 1.0]) * a[:, rng.integers(n)]]
    for _ in range(rng.integers(4)):
        weights = np.zeros(len(a))
        weights[rng.integers(m, size=rng.integers(1, 4))] = rng.choice([-1.0, 1.0, 3.0])
        a = np.r_[a, [weights @ a]]
    return a


def bounds_around(rng, values, equal):
    """Bounds of every kind that `values` satisfy, and multipliers that are complementary, often degenerately."""
    size = values.size
    below, above = rng.choice([0.0, 0.0, 1.0, 4.0, INF], size), rng.choice([0.0, 1.0, 3.0, INF, INF], size)
    tight = rng.random(size) < equal
    below[tight] = above[tight] = 0.0
    multipliers = rng.integers(0, 3, size) * (below == 0) - rng.integers(0, 3, size) * (above == 0)
    return values - below, values + above, multipliers.astype(float)


def random_problem(seed, scaled=False):
    """A problem with every kind of row and bound, and its optimal value."""
    rng = np.random.default_rng(seed)
    a = random_matrix(rng)
    x = rng.integers(-2, 4, a.shape[1]).astype(float)
    col_lower, col_upper, z = bounds_around(rng, x, equal=0.0)
    row_lower, row_upper, y = bounds_around(rng, a @ x, equal=rng.choice([0.0, 0.3, 0.8]))
    c = a.T @ y + z
    r, s = (10.0 ** (scaled * rng.uniform(-1, 1, size)) for size in a.shape)
    a = sp.csc_array(r[:, None] * a * s)
    return make(c * s, a, r * row_lower, r * row_upper, col_lower / s, col_upper / s), c @ x
