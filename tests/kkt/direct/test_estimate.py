"""The sampled bound on a factor's cost."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.kkt.direct.estimate import least_factor_cost
from ipmsolve.kkt.direct.formulation import choose_formulation
from ipmsolve.linalg._sparse import Csc
from ipmsolve.runtime._deadline import Deadline
from tests.kkt.filling import scattered


def bound_and_cost(matrix):
    a = Csc.from_scipy(matrix)
    return least_factor_cost(a, Deadline()), choose_formulation(a, Deadline()).update_cost


@pytest.mark.parametrize("is_tall", [False, True])
def test_it_is_close_where_rows_are_linked_at_random(is_tall):
    matrix = scattered(np.random.default_rng(0), 4200, 21_000, 5)
    bound, cost = bound_and_cost(matrix.T if is_tall else matrix)
    assert cost / 10 < bound < cost


def test_a_band_with_dense_columns_is_not_taken_for_dear():
    band = sp.diags_array([1.0] * 20, offsets=range(20), shape=(6000, 6020))
    bound, cost = bound_and_cost(sp.hstack([band, np.ones((6000, 2))]))
    assert bound < cost
