import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.products._gram import Gram, Symmetric
from ipmsolve.linalg.products._slabs import Slabs
from ipmsolve.runtime._team import Team


def columns_of_all_lengths(rng, rows, columns):
    owners = np.repeat(np.arange(columns), rng.integers(0, 24, columns))
    entries = rng.normal(size=owners.size), (rng.integers(0, rows, owners.size), owners)
    return sp.csc_array(entries, shape=(rows, columns))


@pytest.mark.parametrize(("rows", "columns", "slabs"), [(1, 1, 1), (30, 200, 1), (17_000, 9_000, 2), (50, 40_000, 16)])
def test_gram_is_the_product_whatever_the_threads(rows, columns, slabs):
    rng = np.random.default_rng(rows)
    a, new_row = columns_of_all_lengths(rng, rows, columns), rng.permutation(rows).astype(np.int32)
    scale = rng.choice([0, np.inf, 0.5, 3], columns, p=[0.05, 0.05, 0.45, 0.45])
    diagonal, x = rng.random((2, rows))
    kept = np.flatnonzero(np.isfinite(scale) & (scale > 0))
    scaled = (a[:, kept] * scale[kept]).tocsr()[np.argsort(new_row)]
    one, three = (Gram(Csc.from_scipy(a), scale, diagonal, new_row, Team(threads)) for threads in (1, 3))
    assert Slabs(rows, one.scaled.indptr).count == slabs and sorted(one.columns) == kept.tolist()
    assert np.allclose(one(x), scaled @ (scaled.T @ x) + diagonal * x)
    assert np.array_equal(one(x), three(x))


def test_gram_of_no_columns_is_its_diagonal_and_sizes_are_checked():
    a = Csc.from_scipy(np.ones((2, 3)))
    assert Gram(a, np.zeros(3), np.array([2.0, 3.0]))(np.ones(2)).tolist() == [2, 3]
    assert Gram(a, np.zeros(3))(np.ones(2)).tolist() == [0, 0]
    with pytest.raises(ValueError, match="must match"):
        Gram(a, np.ones(2))


@pytest.mark.parametrize("size", [20, 8_000])
def test_symmetric_is_both_triangles_whatever_the_threads(size):
    rng = np.random.default_rng(size)
    below, x = sp.tril(columns_of_all_lengths(rng, size, size), -1), rng.random(size)
    lower = Csc.from_scipy(below + 2 * sp.eye_array(size))
    one, three = (Symmetric(lower, Team(threads))(x) for threads in (1, 3))
    assert np.allclose(one, below @ x + below.T @ x + 2 * x) and np.array_equal(one, three)
