"""Problems of any size, each built to make some rule of presolve take quadratic time."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from tests.presolve.support import INF, make


def _chain(n, ratio=1.0):
    """Rows x[k + 1] - ratio·x[k], listed in a shuffled order."""
    return (sp.eye_array(n - 1, n, k=1) - ratio * sp.eye_array(n - 1, n)).tocsr()[_rng().permutation(n - 1)]


def _rng():
    return np.random.default_rng(0)


def _dense(rows, columns):
    return sp.csr_array(_rng().uniform(1, 2, (rows, columns)))


def _scattered(rows, columns, per_row):
    rng, size = _rng(), rows * per_row
    places = np.repeat(np.arange(rows), per_row), rng.integers(columns, size=size)
    return sp.csr_array((rng.uniform(1, 2, size), places), shape=(rows, columns))


def _around_ones(a, equal, col_lower=0.0, col_upper=INF):
    """Feasible at x = 1, with the first `equal` rows equations and the others <=."""
    a = sp.csr_array(a)
    b = a @ np.ones(a.shape[1])
    first = np.arange(b.size) < equal
    return make(-_rng().uniform(1, 2, a.shape[1]), a, np.where(first, b, -INF), b + ~first, col_lower, col_upper)


def doubleton_chain_under_dense_rows(n):
    return _around_ones(sp.vstack([_chain(n), _dense(2, n)]), n - 1)


def doubleton_chain_that_gathers_a_column(n):
    others = sp.hstack([sp.eye_array(n), _scattered(n, n, 2)])
    return _around_ones(sp.vstack([sp.hstack([_chain(n), sp.csr_array((n - 1, n))]), others]), n - 1, col_upper=9.0)


def forcing_chain_beside_a_dense_column(n):
    """x[0] = 0 fixes x[1], which fixes x[2]..., and each step takes a row from a column that cannot be fixed."""
    rows = sp.block_array([[_chain(n), None], [sp.eye_array(n), -np.ones((n, 1))]])
    return make(np.r_[-np.ones(n), 1], rows, -INF, 0.0, np.r_[np.zeros(n), -5], np.r_[0, np.ones(n)])


def chain_that_tightens_a_dense_column(n):
    """Each step of the chain leaves a singleton row with a better bound for the last column, which has other rows."""
    steps = sp.block_array([[_chain(n), None], [sp.eye_array(n), -np.ones((n, 1))]])
    others = sp.hstack([np.ones((n, 1)), _scattered(n, n, 2)])
    rows = sp.vstack([sp.hstack([steps, sp.csr_array((2 * n - 1, n))]), sp.hstack([sp.csr_array((n, n)), others])])
    upper = np.r_[np.zeros(n - 1), -np.arange(n) / n, np.full(n, 3.0)]
    return make(-np.ones(2 * n + 1), rows, -INF, upper, 0.0, np.r_[0, np.full(2 * n, 9.0)])


def free_columns_in_dense_equations(n):
    return _around_ones(sp.vstack([_dense(3, n), _scattered(n // 2, n, 3)]), 3, -INF)


def free_singletons_too_small_to_pivot_on(n):
    row = np.r_[1e9, _rng().uniform(1, 2, n - 1)]
    problem = _around_ones(sp.vstack([sp.csr_array([row]), sp.eye_array(n) + sp.eye_array(n, k=1)]), 1, -INF)
    return replace(problem, c=-problem.a.tdot(np.r_[0.0, np.ones(n)]))


def free_path(n):
    """Each substitution joins two rows, so the rows grow."""
    links = sp.eye_array(n, n - 1) - sp.eye_array(n, n - 1, k=-1)
    lower = np.r_[np.full(n - 1, -INF), np.zeros(n)]
    return _around_ones(sp.hstack([links, _scattered(n, n, 3)]), n, lower, np.r_[np.full(n - 1, INF), np.full(n, 9.0)])


def parallel_rows(n):
    return _around_ones(sp.csr_array(_rng().uniform(1, 2, (n, 1)) * [1, 2, 3, 4]), 0)


def parallel_columns(n):
    return _around_ones(sp.csr_array(_rng().uniform(1, 2, n) * [[1], [2], [3]]), 1, col_upper=2.0)


def nearly_parallel_rows(n):
    return _around_ones(sp.csr_array(1 + 1e-10 * _rng().random((n, 4))), 0)


def equations_that_share_dense_columns(n):
    return _around_ones(sp.hstack([_dense(n, 3), sp.eye_array(n)]), n, col_upper=2.0)


def hinges_on_one_sum(n):
    rows = sp.hstack([np.ones((n, 3)), sp.eye_array(n)])
    return make(np.r_[n / 2, n / 3, n / 4, np.ones(n)], rows, _rng().uniform(0, 9, n), INF, 0.0, 9.0)


def inequalities_that_share_dense_columns(n):
    return _around_ones(sp.hstack([_dense(n, 3), _scattered(n, n // 50, 2)]), 0, col_upper=2.0)


def absolute_values_along_a_chain(n):
    """Each exchange could pass the entries that it has gathered on to the next."""
    steps = sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n)
    rows = sp.block_array([[steps, sp.eye_array(n - 1)], [-steps, sp.eye_array(n - 1)], [_scattered(n, n, 2), None]])
    return make(np.r_[np.zeros(n), np.ones(n - 1)], rows, 0.0, np.r_[np.full(2 * n - 2, INF), np.ones(n)], -INF)


def equations_that_fill_in(n):
    return _around_ones(_scattered(n // 2, n // 2, 10), n, col_upper=2.0)


SHAPES = [
    doubleton_chain_under_dense_rows,
    doubleton_chain_that_gathers_a_column,
    forcing_chain_beside_a_dense_column,
    chain_that_tightens_a_dense_column,
    free_columns_in_dense_equations,
    free_singletons_too_small_to_pivot_on,
    free_path,
    parallel_rows,
    parallel_columns,
    nearly_parallel_rows,
    equations_that_share_dense_columns,
    hinges_on_one_sum,
    inequalities_that_share_dense_columns,
    absolute_values_along_a_chain,
    equations_that_fill_in,
]
