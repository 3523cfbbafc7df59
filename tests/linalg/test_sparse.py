import numpy as np
import pytest

from ipmsolve.errors import ModelError
from ipmsolve.linalg._sparse import Csc


@pytest.mark.parametrize("shape", [(7, 11), (1, 1), (0, 3), (3, 0)])
def test_agrees_with_dense_algebra(shape):
    rng = np.random.default_rng(0)
    dense = rng.normal(size=shape) * (rng.random(shape) < 0.4)
    a, y, x = Csc.from_scipy(dense), rng.normal(size=shape[0]), rng.normal(size=shape[1])
    chosen = rng.permutation(shape[1])[::2]
    assert a.dot(x) == pytest.approx(dense @ x)
    assert a.tdot(y) == pytest.approx(y @ dense)
    assert np.array_equal(a.transpose().to_scipy().toarray(), dense.T)
    assert np.array_equal(a.take_columns(chosen).to_scipy().toarray(), dense[:, chosen])
    assert np.allclose(a.scaled(y, x).to_scipy().toarray(), y[:, None] * dense * x)


def test_refuses_vectors_of_the_wrong_size():
    a = Csc.from_scipy(np.ones((2, 3)))
    for misuse in (lambda: a.dot(np.ones(2)), lambda: a.tdot(np.ones(3)), lambda: a.scaled(np.ones(3), np.ones(3))):
        with pytest.raises(ValueError, match="expected"):
            misuse()


def test_unit_columns_follow_the_matrix_and_may_add_rows():
    a = Csc.from_scipy(np.array([[2.0], [-3.0]]))
    assert a.with_units(np.array([1])).squared().to_scipy().toarray().tolist() == [[4, 0], [9, 1]]
    assert a.with_units(np.array([2, 0])).to_scipy().toarray().tolist() == [[2, 0, 1], [-3, 0, 0], [0, 1, 0]]
    assert a.with_units(np.arange(0)).to_scipy().shape == (2, 1)


def test_sizes_beyond_32_bits_are_refused():
    with pytest.raises(ModelError, match="too large"):
        Csc(2**31, [0, 0], [], [])
    entries = np.broadcast_to(0, 2**32 + 1)  # which take no memory
    with pytest.raises(ModelError, match="4,294,967,297 nonzeros is too large"):
        Csc(1, [0, entries.size], entries, entries)
    with pytest.raises(ModelError, match="too large"):
        Csc.from_scipy(np.ones((2**16, 1))).take_columns(np.zeros(2**16, np.int32))


@pytest.mark.parametrize("most", [1, 3, 100])
def test_the_parts_of_a_pass_cover_the_columns(most):
    rng = np.random.default_rng(0)
    a = Csc.from_scipy(rng.random((60, 200)) < rng.random(200) ** 4)
    cuts = a.cuts(most)
    assert (cuts[0], cuts[-1]) == (0, 200)
    assert np.all((np.diff(cuts) > 0) & (np.diff(cuts) <= most))
    assert np.all(a.indptr[cuts[1:] - 1] - a.indptr[cuts[:-1]] < 8 * most)
