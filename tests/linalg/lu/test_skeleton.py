import numpy as np
import pytest

from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.lu._skeleton import skeleton
from ipmsolve.runtime._deadline import Deadline


@pytest.mark.parametrize("density", [0.03, 0.15, 1.0])
@pytest.mark.parametrize(("rows", "columns", "rank"), [(5, 9, 3), (150, 60, 60), (60, 150, 60), (120, 130, 70)])
def test_the_pivots_are_as_many_as_the_rank(rows, columns, rank, density):
    rng = np.random.default_rng(rows)
    left, right = (
        rng.integers(-3, 4, shape) * (rng.random(shape) < density) for shape in ((rows, rank), (rank, columns))
    )
    a = (left @ right).astype(float)
    taken_rows, taken_columns = skeleton(Csc.from_scipy(a), 0.1, 1e-9, Deadline())
    assert taken_rows.size == np.linalg.matrix_rank(a)
    assert not taken_rows.size or np.linalg.matrix_rank(a[taken_rows][:, taken_columns]) == taken_rows.size


def test_a_light_row_is_a_last_resort():
    a = np.array([[1e-3, 0], [1, 1], [0, 1e-3], [2, 2]])
    rows = set(skeleton(Csc.from_scipy(a), 0.1, 1e-9, Deadline())[0])
    assert len(rows & {1, 3}) == len(rows & {0, 2}) == 1
