from itertools import permutations

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import maximum_bipartite_matching

from ipmsolve.errors import TimeLimitReached
from ipmsolve.kkt.surveyed._matching import cheapest_matching
from ipmsolve.kkt.surveyed.ssor import best_pairs
from ipmsolve.linalg._sparse import Csc
from ipmsolve.runtime._deadline import Deadline


def by_rows(matrix):
    return Csc.from_scipy(sp.csc_array(matrix.T))


@pytest.mark.parametrize("seed", range(20))
def test_the_matching_is_the_cheapest(seed):
    rng = np.random.default_rng(seed)
    rows, columns = 25, 25 + seed
    costs = rng.choice([-2.0, 1.0, 3.0], (rows, columns)) if seed % 2 else rng.normal(size=(rows, columns))
    costs *= (rng.random(costs.shape) < 0.15) | np.eye(rows, columns, dtype=bool)[rng.permutation(rows)]
    partner, _ = cheapest_matching(by_rows(costs), Deadline())
    priced = np.where(costs != 0, costs, np.inf)
    assert len(set(partner)) == rows
    assert priced[np.arange(rows), partner].sum() == pytest.approx(priced[linear_sum_assignment(priced)].sum())


@pytest.mark.parametrize("seed", range(5))
def test_as_many_rows_as_possible_are_matched_without_barred_entries(seed):
    rng = np.random.default_rng(seed)
    costs = rng.choice([0, 1, 2, np.inf], (30, 30), p=[0.85, 0.03, 0.03, 0.09])
    usable = (costs > 0) & (costs < np.inf)
    partner, _ = cheapest_matching(by_rows(costs), Deadline())
    rows = np.flatnonzero(partner >= 0)
    assert usable[rows, partner[rows]].all() and len(set(partner[rows])) == rows.size
    assert rows.size == np.count_nonzero(maximum_bipartite_matching(sp.csr_array(usable)) >= 0) < 30


@pytest.mark.parametrize("seed", range(5))
def test_the_pairs_minimise_the_product_of_the_norms_of_the_inverse_blocks(seed):
    rng = np.random.default_rng(seed)
    a, h = rng.normal(size=(3, 6)), 10 ** rng.uniform(-2, 2, 6)

    def product(partner):
        blocks = [np.array([[-h[j], a[i, j]], [a[i, j], 0]]) for i, j in enumerate(partner)]
        return np.prod([np.linalg.norm(np.linalg.inv(block), 2) for block in blocks]) / np.delete(h, partner).prod()

    assert tuple(best_pairs(by_rows(a), h, Deadline())[0]) == min(permutations(range(6), 3), key=product)


def test_the_time_limit_holds():
    with pytest.raises(TimeLimitReached):
        cheapest_matching(by_rows(np.eye(2)), Deadline(0))
