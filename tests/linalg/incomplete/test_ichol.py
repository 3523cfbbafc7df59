import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.incomplete._gram import form_lower, lower_pattern
from ipmsolve.linalg.incomplete._ichol import IncompleteCholesky
from ipmsolve.runtime._deadline import Deadline

SIZE = 24
# Kershaw's matrix: positive definite, yet its no-fill factorisation meets a negative pivot.
KERSHAW = np.array([[3.0, -2, 0, 2], [-2, 3, -2, 0], [0, -2, 3, -2], [2, 0, -2, 3]])


def csc(dense):
    return Csc.from_scipy(sp.csc_array(dense))


def dense(operator, size=SIZE):
    return np.column_stack([operator(column) for column in np.eye(size)])


def sample(seed):
    rng = np.random.default_rng(seed)
    a = np.where(rng.random((SIZE, 30)) < 0.1, rng.normal(size=(SIZE, 30)), 0.0)
    weights, diagonal = rng.uniform(0.5, 2, 30), rng.uniform(0.5, 2, SIZE)
    return a, weights, diagonal, a * weights @ a.T + np.diag(diagonal)


def factored(matrix, fill=0, compensation=0.0):
    lower = csc(np.tril(matrix))
    factor = IncompleteCholesky(lower, fill)
    assert factor.factor(lower, 0.0, compensation, Deadline())
    return factor


@pytest.mark.parametrize("seed", range(3))
def test_the_normal_matrix_is_formed_in_any_order(seed):
    a, weights, diagonal, matrix = sample(seed)
    graph, order = csc(matrix - np.diag(np.diag(matrix))), np.random.default_rng(seed).permutation(SIZE)
    pattern = lower_pattern(graph.indptr, graph.indices, order.astype(np.int32))
    lower = form_lower(csc(a[order]), weights, diagonal[order], pattern, Deadline())
    assert np.allclose(lower.to_scipy().toarray(), np.tril(matrix[np.ix_(order, order)]))


@pytest.mark.parametrize("seed", range(3))
def test_no_fill_factor_matches_the_matrix_on_its_pattern(seed):
    matrix = sample(seed)[3]
    product = np.linalg.inv(dense(factored(matrix)))
    assert np.allclose(product[matrix != 0], matrix[matrix != 0])
    assert not np.allclose(product, matrix)
    assert np.allclose(np.linalg.cholesky(product)[matrix == 0], 0)


@pytest.mark.parametrize("seed", range(3))
def test_fill_is_bounded_and_ends_in_the_exact_factor(seed):
    matrix = sample(seed)[3]
    entries = np.count_nonzero(np.linalg.cholesky(np.linalg.inv(dense(factored(matrix, 2)))).round(12), axis=0)
    assert (entries - np.count_nonzero(np.tril(matrix), axis=0)).max() == 2
    assert np.allclose(dense(factored(matrix, 2**31 - 1)), np.linalg.inv(matrix))


def test_breakdown_is_reported_and_a_shift_cures_it():
    lower = csc(np.tril(KERSHAW))
    factor = IncompleteCholesky(lower, 0)
    assert not factor.factor(lower, 0.0, 0.0, Deadline())
    assert factor.factor(lower, 0.5, 0.0, Deadline())
    shifted = KERSHAW + 1.5 * np.eye(4)
    assert np.allclose(np.linalg.inv(dense(factor, 4))[KERSHAW != 0], shifted[KERSHAW != 0])


@pytest.mark.parametrize("matrix", [KERSHAW, sample(0)[3]])
@pytest.mark.parametrize("fill", [0, 1])
def test_full_compensation_leaves_a_semidefinite_error(matrix, fill):
    error = np.linalg.inv(dense(factored(matrix, fill, 1.0), len(matrix))) - matrix
    assert np.linalg.eigvalsh(error).min() > -1e-10


def test_low_rank_term():
    a, weights, _, matrix = sample(0)
    factor = factored(matrix)
    expected = np.linalg.inv(dense(factor)) + a[:, :5] * weights[:5] @ a[:, :5].T
    factor.add_low_rank(csc(a[:, :5]), weights[:5], Deadline())
    assert np.allclose(dense(factor), np.linalg.inv(expected))
