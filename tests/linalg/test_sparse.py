import numpy as np
import pytest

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
