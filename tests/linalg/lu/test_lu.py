import numpy as np
import pytest

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.lu._lu import LU
from ipmsolve.runtime._deadline import Deadline


def random_square(rng, size, per_column):
    """Nonsingular, with its diagonal hidden by permutations."""
    matrix = np.where(rng.random((size, size)) < per_column / size, rng.normal(size=(size, size)), 0.0)
    matrix[np.diag_indices(size)] = rng.uniform(1, 2, size)
    return matrix[rng.permutation(size)][:, rng.permutation(size)]


def factored(matrix, **arguments):
    lu = LU(len(matrix), **arguments)
    lu.factorize(Csc.from_scipy(matrix))
    return lu


@pytest.mark.parametrize("threshold", [0.1, 1.0])
@pytest.mark.parametrize(("size", "per_column"), [(1, 1), (7, 2), (64, 0.7), (150, 1.5), (150, 5), (70, 70)])
def test_factors_multiply_back_and_solve(size, per_column, threshold):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        matrix, b = random_square(rng, size, per_column), rng.normal(size=size)
        lu = factored(matrix, threshold=threshold)
        lower, upper = lu.triangles()
        assert lu.rank == size
        assert np.array_equal(lower, np.tril(lower)) and np.array_equal(upper, np.triu(upper))
        assert np.abs(lower).max() <= 1 / threshold
        np.testing.assert_allclose(lower @ upper, matrix[lu.rows][:, lu.columns], atol=1e-11)
        np.testing.assert_allclose(matrix @ lu.solve(b), b, atol=1e-8)
        np.testing.assert_allclose(matrix.T @ lu.solve(b, transposed=True), b, atol=1e-8)


@pytest.mark.parametrize(("size", "per_column"), [(12, 2), (100, 3), (60, 60)])
def test_dependent_columns_are_found_and_replaced_with_unit_columns(size, per_column):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        matrix = random_square(rng, size, per_column)
        matrix[:, 0], matrix[:, 1], matrix[:, 2] = 0, matrix[:, 5], matrix[:, 6] / 3 - 0.7 * matrix[:, 7]
        lu = factored(matrix)
        assert lu.rank == size - 3
        matrix[:, lu.columns[lu.rank :]] = np.eye(size)[:, lu.rows[lu.rank :]]
        b = rng.normal(size=size)
        np.testing.assert_allclose(matrix @ lu.solve(b), b, atol=1e-7)


def test_a_permuted_triangle_causes_no_fill():
    rng = np.random.default_rng(0)
    matrix = np.tril(rng.random((80, 80)) < 0.1) + np.eye(80)
    lu = factored(matrix[rng.permutation(80)][:, rng.permutation(80)])
    assert lu.entries == np.count_nonzero(matrix)


def test_an_arrow_is_eliminated_from_its_tail():
    matrix = 4 * np.eye(200)
    matrix[0, 1:] = matrix[1:, 0] = 1
    assert factored(matrix).entries == np.count_nonzero(matrix)


def test_the_rank_does_not_depend_on_the_scales_of_columns():
    rng = np.random.default_rng(0)
    assert factored(random_square(rng, 50, 4) * 10.0 ** rng.uniform(-20, 20, 50)).rank == 50


def test_the_time_limit_ends_a_factorisation():
    with pytest.raises(TimeLimitReached):
        factored(random_square(np.random.default_rng(0), 100, 10), deadline=Deadline(0))


def test_wrong_shapes_are_refused():
    with pytest.raises(ValueError, match="3 rows and columns"):
        LU(3).factorize(Csc.from_scipy(np.eye(2)))
    with pytest.raises(ValueError, match="2 entries"):
        factored(np.eye(2)).solve(np.ones(3))


def test_a_long_column_that_fails_many_row_singletons_is_taken_by_the_last():
    matrix = np.zeros((50, 50))
    matrix[:, 7] = np.r_[np.full(49, 0.01), 1.0]
    lu = factored(matrix)
    assert (lu.rank, lu.rows[0], lu.columns[0]) == (1, 49, 7)
