"""Which formulations are ordered at all."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model, solve
from ipmsolve.kkt.direct import formulation
from ipmsolve.linalg._sparse import Csc
from ipmsolve.runtime._deadline import Deadline
from tests.kkt.filling import scattered


@pytest.fixture
def choose(monkeypatch):
    """Returns the number of kept columns, and the nodes of each graph that was ordered."""
    sizes, order = [], formulation.by_minimum_degree

    def recorded(graph, *arguments):
        sizes.append(graph.indptr.size - 1)
        return order(graph, *arguments)

    monkeypatch.setattr(formulation, "by_minimum_degree", recorded)
    return lambda matrix: (formulation.choose_formulation(Csc.from_scipy(matrix), Deadline()).kept.size, sizes)


def band(rows, width):
    return sp.diags_array([1.0] * width, offsets=range(width), shape=(rows, rows + width))


def column(rows, length):
    return sp.csc_array((np.arange(rows) < length)[:, None].astype(float))


def test_a_tall_matrix_has_only_its_augmented_system_ordered(choose):
    rows, columns = 20_000, 1000
    first = np.arange(rows) % columns
    ends = np.tile(np.arange(rows), 2), np.r_[first, (first + 1) % columns]
    assert choose(sp.coo_array((np.ones(2 * rows), ends))) == (columns, [rows + columns])


def test_a_column_that_would_be_a_dear_block_is_kept_untried(choose):
    assert choose(sp.hstack([band(3000, 3), column(3000, 400)])) == (1, [3001])


def test_a_harmless_dense_column_is_eliminated_untried(choose):
    assert choose(sp.hstack([band(3000, 3), column(3000, 35)])) == (0, [3000])


def test_an_index_limit_is_not_taken_for_a_lack_of_memory(monkeypatch):
    monkeypatch.setattr(formulation, "MAX_INDICES", 10)
    result = solve(Model(np.ones(33), band(30, 3), 1.0, 1.0), precond="chol", no_presolve=True)
    assert result.status == "stalled" and "32-bit indices" in result.message and "memory" not in result.message


@pytest.mark.parametrize(("loss", "searches"), [(0.0, 2), (np.inf, 3)])
def test_a_slow_order_of_a_tall_matrix_is_finished_only_if_it_may_win(choose, monkeypatch, loss, searches):
    monkeypatch.setattr(formulation, "HURRY", 1e-5)
    monkeypatch.setattr(formulation, "HURRY_LOSS", loss)
    kept, sizes = choose(scattered(np.random.default_rng(0), 300, 900, 3).T)
    assert kept > 0 and sizes == [900, 1200, 900][:searches]
