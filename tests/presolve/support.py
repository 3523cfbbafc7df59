"""Small problems for the tests of presolve, and the checks that every reduction must pass."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ipmsolve import Model, solve
from ipmsolve.presolve.rounds import Presolved, presolve
from ipmsolve.presolve.rules._bounds import drop_needless_bounds
from ipmsolve.presolve.rules._cheap import apply_cheap_rules
from ipmsolve.presolve.rules._dependent import remove_dependent_equations
from ipmsolve.presolve.rules._dominated_columns import fix_dominated_columns
from ipmsolve.presolve.rules._dominated_rows import remove_dominated_rows
from ipmsolve.presolve.rules._exchange import exchange_free_columns
from ipmsolve.presolve.rules._hinges import merge_hinges
from ipmsolve.presolve.rules._implied import fix_by_implied_duals, remove_implied_rows
from ipmsolve.presolve.rules._parallel import merge_parallel_rows, reduce_parallel_columns
from ipmsolve.presolve.rules._sparsify import sparsify
from ipmsolve.presolve.rules._substitution import close_single_locks, remove_slacks, substitute_free_columns
from ipmsolve.presolve.state._workspace import Workspace
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline

INF = np.inf
SWEEPS = {
    "cheap": apply_cheap_rules,
    "parallel rows": merge_parallel_rows,
    "parallel columns": reduce_parallel_columns,
    "implied duals": fix_by_implied_duals,
    "implied rows": remove_implied_rows,
    "substitution": partial(substitute_free_columns, shortest=1, longest=100),
    "sparsify": sparsify,
    "dependent equations": remove_dependent_equations,
    "needless bounds": drop_needless_bounds,
    "slacks": remove_slacks,
    "hinges": merge_hinges,
    "dominated columns": fix_dominated_columns,
    "dominated rows": remove_dominated_rows,
    "single locks": close_single_locks,
    "exchange": exchange_free_columns,
}


def make(c, a, row_lower=None, row_upper=None, col_lower=0.0, col_upper=None):
    return Problem.from_model(Model(c, a, row_lower, row_upper, col_lower, col_upper), maximize=False)


def shape(problem):
    return problem.a.rows, problem.a.columns


def model_of(problem, sense=1):
    bounds = problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
    return Model(sense * problem.c, problem.a.to_scipy(), *bounds, offset=sense * problem.offset, maximize=sense < 0)


def interior_optimum(problem):
    """(x, y) from the interior-point method alone. The callers check the pair for themselves."""
    result = solve(model_of(problem), no_presolve=True, tol=1e-9)
    return result.x, result.y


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


def reduced_by(problem, sweep):
    """What the sweep of this name alone makes of a problem."""
    workspace = Workspace(problem, Deadline())
    SWEEPS[sweep](workspace)
    return Presolved(*workspace.extract())


def assert_restores(problem, presolved, x, y, tolerance=1e-6):
    """A feasible pair of the reduced problem must come back feasible, with neither objective worse."""
    before = errors(presolved.problem, x, y)
    assert max(before[:2]) <= tolerance
    x, y = presolved.postsolve(x, y)
    violation, wrong_sign, primal, dual = errors(problem, x, y)
    assert violation <= tolerance and wrong_sign <= tolerance
    assert primal <= before[2] + tolerance * (1 + abs(primal)) and dual >= before[3] - tolerance * (1 + abs(dual))
    return x, y, primal, dual


def round_trip(problem, presolved=None):
    """Presolve, solve and postsolve. The restored pair must prove itself optimal for the given problem."""
    if presolved is None:
        presolved = presolve(problem, Deadline())
        assert_clean(presolved.problem)
    x, y, primal, dual = assert_restores(problem, presolved, *interior_optimum(presolved.problem))
    assert dual == pytest.approx(primal, rel=1e-6, abs=1e-6)
    return presolved.problem, x, y


def feasible_pair(problem):
    """A pair that is far from optimal: x is found without the costs, and y with every finite bound at 0."""
    names = "row_lower", "row_upper", "col_lower", "col_upper"
    cone = {name: np.where(np.isfinite(bound := getattr(problem, name)), 0.0, bound) for name in names}
    return interior_optimum(replace(problem, c=0 * problem.c, offset=0.0))[0], interior_optimum(
        replace(problem, **cone)
    )[1]


def random_matrix(rng):
    """Small integers, so that entries cancel, with lines that are multiples, sums or parts of others."""
    m, n = rng.integers(1, 14), rng.integers(1, 18)
    entries = rng.choice([-3.0, -2.0, -1.0, -1.0, 1.0, 1.0, 1.0, 2.0] if rng.random() < 0.7 else [1.0], (m, n))
    a = entries * (rng.random((m, n)) < rng.uniform(0.1, 0.5))
    for _ in range(rng.integers(4)):
        a = np.c_[a, rng.choice([-2.0, -1.0, 0.5, 1.0]) * a[:, rng.integers(n)]]
    for _ in range(rng.integers(4)):
        weights = np.zeros(len(a))
        weights[rng.integers(m, size=rng.integers(1, 4))] = rng.choice([-1.0, 1.0, 3.0])
        a = np.r_[a, [weights @ a]]
    for _ in range(rng.integers(3)):
        a = np.c_[a, a[:, rng.integers(n)] * (rng.random(len(a)) < 0.7)]
    if rng.random() < 0.4:
        count = rng.integers(2, 6)
        multiples = np.outer(rng.choice([-2.0, 0.5, 1.0], count), a[rng.integers(m)])
        a = np.block([[a, np.zeros((len(a), count))], [multiples, np.diag(rng.choice([-1.0, 1.0, 2.0], count))]])
    return a


def bounds_around(rng, values, equal):
    """Bounds of every kind that `values` satisfy, and multipliers that are complementary, often degenerately."""
    size = values.size
    below, above = rng.choice([0.0, 0.0, 1.0, 4.0, INF], size), rng.choice([0.0, 1.0, 3.0, INF, INF], size)
    tight = rng.random(size) < equal
    below[tight] = above[tight] = 0.0
    multipliers = rng.integers(0, 3, size) * (below == 0) - rng.integers(0, 3, size) * (above == 0)
    return values - below, values + above, multipliers.astype(float)


def random_problem(seed):
    """A problem with every kind of row and bound, and its optimal value."""
    rng = np.random.default_rng(seed)
    a = random_matrix(rng)
    x = rng.integers(-2, 4, a.shape[1]).astype(float)
    col_lower, col_upper, z = bounds_around(rng, x, equal=0.0)
    row_lower, row_upper, y = bounds_around(rng, a @ x, equal=rng.choice([0.0, 0.3, 0.8]))
    c = a.T @ y + z
    return make(c, a, row_lower, row_upper, col_lower, col_upper), c @ x
