"""Orders and symbolic analysis, against elimination on a dense pattern."""

import threading
import time

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg.ordering import choice as ordering
from ipmsolve.linalg.ordering._amd import minimum_degree
from ipmsolve.linalg.ordering._separator import SEPARATOR, separate
from ipmsolve.linalg.ordering.core import find_core
from ipmsolve.linalg.ordering.dissection import dissect
from ipmsolve.linalg.ordering.side_by_side import side_by_side
from ipmsolve.linalg.ordering.symbolic import Graph, analyse
from ipmsolve.runtime._deadline import Deadline


def greedy_order(*arguments, **options):
    return minimum_degree(*arguments, **options)[0]


def graph_of(matrix):
    matrix = sp.csr_array(abs(matrix) + abs(matrix.T))
    matrix = sp.csr_array(sp.triu(matrix, 1) + sp.tril(matrix, -1))
    return Graph(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))


def random_graph(rng, size, degree):
    edges = int(size * degree / 2)
    return graph_of(sp.coo_array((np.ones(edges), rng.integers(0, size, (2, edges))), shape=(size, size)))


def grid(side, dimensions):
    matrix = path = sp.eye(side, k=1)
    for _ in range(dimensions - 1):
        matrix = sp.kronsum(matrix, path)
    return graph_of(matrix)


def with_hubs(rng, size):
    """Degrees of every size, and some twins, as the graphs of linear programs have."""
    edges = int(size * rng.uniform(0.5, 4))
    ends = rng.integers(0, size, edges), (size * rng.random(edges) ** rng.uniform(1, 8)).astype(int)
    matrix = sp.coo_array((np.ones(edges), ends), shape=(size, size))
    copies = np.r_[:size, rng.integers(0, size, size // 5)]
    return graph_of((matrix + matrix.T + sp.eye_array(size)).tocsr()[copies][:, copies])


def matrix_of(graph):
    size = graph.indptr.size - 1
    return sp.csr_array((np.ones(graph.indices.size), graph.indices, graph.indptr), shape=(size, size))


def dense_counts(graph, order):
    size, pattern = order.size, matrix_of(graph).toarray()
    pattern = pattern[np.ix_(order, order)] > 0
    for k in range(size):
        below = k + 1 + np.flatnonzero(pattern[k + 1 :, k])
        pattern[np.ix_(below, below)] = True
    return 1 + np.tril(pattern, -1).sum(axis=0)


def is_permutation(order, graph):
    return np.array_equal(np.sort(order), np.arange(graph.indptr.size - 1))


@pytest.mark.parametrize("seed", range(20))
def test_the_analysis_counts_what_elimination_fills(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 120))
    graph = random_graph(rng, size, rng.choice([0, 1, 3, 10]))
    orders = [greedy_order(*graph, Deadline(), by_fill) for by_fill in (False, True)]
    for order in [rng.permutation(size).astype(np.int32), *orders]:
        assert is_permutation(order, graph)
        symbolic, counts = analyse(graph, order, Deadline()), dense_counts(graph, order)
        assert (symbolic.nonzeros, symbolic.flops) == (counts.sum(), counts @ counts)
        assert np.array_equal(np.sort(dense_counts(graph, symbolic.supernodes[0])), np.sort(counts))


def test_minimum_degree_orders_a_tree_without_fill():
    child = np.arange(1, 300)
    parent = np.random.default_rng(0).integers(0, child)
    graph = graph_of(sp.coo_array((np.ones(299), (child, parent)), shape=(300, 300)))
    assert ordering.by_minimum_degree(graph, Deadline()).nonzeros == 300 + 299


def test_minimum_degree_beats_the_band_of_a_grid():
    graph = grid(40, 2)
    band = analyse(graph, np.arange(1600, dtype=np.int32), Deadline())
    assert ordering.by_minimum_degree(graph, Deadline()).nonzeros < 0.4 * band.nonzeros


def test_late_nodes_come_last():
    late = np.arange(400) % 20 == 10
    order = greedy_order(*grid(20, 2), Deadline(), stages=late.view(np.uint8))
    # A node that has the same neighbours as a late one may be merged with it.
    assert is_permutation(order, grid(20, 2)) and np.argmax(late[order]) > 350


def test_a_dense_node_comes_last():
    star = sp.coo_array((np.ones(500), (np.arange(500), np.full(500, 7))), shape=(500, 500))
    assert greedy_order(*graph_of(star), Deadline())[-1] == 7


def test_minimum_degree_that_gives_up_still_returns_an_order():
    graph = random_graph(np.random.default_rng(0), 6000, 6)
    hurried = greedy_order(*graph, Deadline(), patience=1e-4)
    assert is_permutation(hurried, graph)
    assert not np.array_equal(hurried, greedy_order(*graph, Deadline()))


def test_minimum_degree_heeds_the_deadline():
    with pytest.raises(TimeLimitReached):
        greedy_order(*random_graph(np.random.default_rng(0), 6000, 6), Deadline(0))


def test_dissection_is_tried_only_where_it_can_repay():
    first = ordering.by_minimum_degree(grid(18, 3), Deadline(), by_fill=False)
    assert ordering.improved(first, 1, Deadline()) is first
    assert ordering.improved(first, 1000, Deadline()).flops < 0.8 * first.flops


@pytest.mark.parametrize("seed", range(30))
def test_stale_variables_cost_little_fill(seed):
    rng = np.random.default_rng(seed)
    graph = with_hubs(rng, int(rng.integers(30, 250)))
    pattern, exact = matrix_of(graph).toarray() > 0, 0
    while pattern.size:  # exact minimum degree
        pivot = pattern.sum(axis=1).argmin()
        exact += 1 + pattern[pivot].sum()
        pattern |= np.outer(pattern[pivot], pattern[pivot])
        np.fill_diagonal(pattern, False)
        pattern = np.delete(np.delete(pattern, pivot, 0), pivot, 1)
    order = greedy_order(*graph, Deadline())
    assert is_permutation(order, graph) and analyse(graph, order, Deadline()).nonzeros <= 1.1 * exact
    stages = rng.choice([0, 3, 4, 255], order.size).astype(np.uint8)
    assert all(is_permutation(greedy_order(*graph, Deadline(), by_fill, stages), graph) for by_fill in (False, True))


def test_long_lists_are_not_scanned_for_every_pivot():
    """A path with nodes that meet every tenth node of it. Scanning them each time would use up this budget."""
    size = 10_000
    ends = np.r_[: size - 1, :size], np.r_[1:size, size + np.arange(size) % 11]
    graph = graph_of(sp.coo_array((np.ones(2 * size - 1), ends), shape=(size + 11, size + 11)))
    assert np.array_equal(greedy_order(*graph, Deadline(), patience=0.01), greedy_order(*graph, Deadline()))


@pytest.mark.parametrize("seed", range(20))
def test_the_core_is_what_elimination_leaves(seed):
    rng = np.random.default_rng(seed)
    graph = with_hubs(rng, int(rng.integers(2, 200)))
    core = find_core(ordering.by_minimum_degree(graph, Deadline()), Deadline())
    pattern = matrix_of(graph).toarray() > 0
    for pivot in core.eliminated:
        pattern |= np.outer(pattern[pivot], pattern[pivot])
        pattern[pivot] = pattern[:, pivot] = False
    np.fill_diagonal(pattern, False)
    assert np.array_equal(matrix_of(core.graph).toarray(), pattern[np.ix_(core.nodes, core.nodes)])
    assert is_permutation(core.extend(np.arange(core.nodes.size)), graph)


@pytest.mark.parametrize("seed", range(20))
def test_no_edge_joins_the_two_sides(seed):
    rng = np.random.default_rng(seed)
    graph = with_hubs(rng, int(rng.integers(5, 3000))) if seed else graph_of(sp.csr_array(np.ones((90, 90))))
    side, badness = separate(*graph, seed, rng.choice([0, 0.1, 1]), Deadline())
    assert matrix_of(graph)[side == 0][:, side == 1].nnz == 0
    assert (badness < np.inf) == ({0, 1} <= set(side)) == (seed > 0)


@pytest.mark.parametrize("edge_share", [0, 0.1, 1])
def test_the_separator_of_a_grid_is_about_a_line(edge_share):
    sizes = np.bincount(separate(*grid(60, 2), 0, edge_share, Deadline())[0])
    assert sizes[SEPARATOR] <= 66 and min(sizes[:2]) > 600


def test_components_are_parted_for_nothing():
    graph = graph_of(sp.block_diag([matrix_of(grid(20, 2))] * 2))
    assert np.bincount(separate(*graph, 0, 0.1, Deadline())[0]).tolist() == [400, 400]


def test_dissection_does_not_depend_on_the_threads():
    one, three = (dissect(grid(14, 3), 2, threads, Deadline()) for threads in (1, 3))
    assert np.array_equal(one, three) and np.unique(one).size > 3


@pytest.mark.parametrize("threads", [1, 2])
def test_dissection_heeds_the_deadline(threads):
    with pytest.raises(TimeLimitReached):
        dissect(grid(14, 3), 1, threads, Deadline(0))


def test_a_failed_task_recalls_the_others():
    def endless(deadline):
        while True:
            deadline.check()
            time.sleep(0.001)

    def failing(deadline):
        raise MemoryError

    before = threading.active_count()
    with pytest.raises(MemoryError):
        side_by_side([endless, failing, endless], 2, Deadline())
    assert threading.active_count() == before


def test_without_threads_the_tasks_run_in_turn(monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert side_by_side([lambda deadline: 1, lambda deadline: 2], 2, Deadline()) == [1, 2]
