"""Orders and symbolic analysis, against elimination on a dense pattern."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg.ordering import choice as ordering
from ipmsolve.linalg.ordering._amd import minimum_degree
from ipmsolve.linalg.ordering.dissection import nested_dissection
from ipmsolve.linalg.ordering.symbolic import Graph, analyse
from ipmsolve.runtime._deadline import Deadline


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


def dense_counts(graph, order):
    size = order.size
    pattern = sp.csr_array((np.ones(graph.indices.size), graph.indices, graph.indptr), shape=(size, size)).toarray()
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
    orders = [minimum_degree(*graph, Deadline(), by_fill) for by_fill in (False, True)]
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
    order = minimum_degree(*grid(20, 2), Deadline(), late=late)
    # A node that has the same neighbours as a late one may be merged with it.
    assert is_permutation(order, grid(20, 2)) and np.argmax(late[order]) > 350


def test_a_dense_node_comes_last():
    star = sp.coo_array((np.ones(500), (np.arange(500), np.full(500, 7))), shape=(500, 500))
    assert minimum_degree(*graph_of(star), Deadline())[-1] == 7


def test_minimum_degree_that_gives_up_still_returns_an_order():
    graph = random_graph(np.random.default_rng(0), 6000, 6)
    hurried = minimum_degree(*graph, Deadline(), patience=1e-4)
    assert is_permutation(hurried, graph)
    assert not np.array_equal(hurried, minimum_degree(*graph, Deadline()))


def test_minimum_degree_heeds_the_deadline():
    with pytest.raises(TimeLimitReached):
        minimum_degree(*random_graph(np.random.default_rng(0), 6000, 6), Deadline(0))


def test_dissection_is_tried_only_where_it_can_repay():
    first = ordering.by_minimum_degree(grid(18, 3), Deadline())
    assert ordering.improved(first, 1, Deadline()) is first
    assert ordering.improved(first, 1000, Deadline()).flops < 0.8 * first.flops


def test_a_child_process_finds_the_same_order(monkeypatch):
    graph = grid(12, 2)
    here = nested_dissection(*graph, 1, Deadline().check, apart=False)
    assert is_permutation(here, graph)
    monkeypatch.setitem(sys.modules, "pymetis", None)
    assert np.array_equal(nested_dissection(*graph, 1, Deadline().check, apart=True), here)


def test_without_a_child_process_the_work_is_done_here(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    graph = grid(12, 2)
    assert is_permutation(nested_dissection(*graph, 1, Deadline().check, apart=True), graph)


def test_an_interruption_ends_the_child_process(monkeypatch):
    children, start = [], subprocess.Popen

    def recorded(*arguments, **keywords):
        children.append(start(*arguments, **keywords))
        return children[-1]

    def check():
        if children:
            raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "Popen", recorded)
    with pytest.raises(KeyboardInterrupt):
        nested_dissection(*grid(150, 2), 1, check, apart=True)
    assert children[0].returncode not in (None, 0)


@pytest.mark.parametrize(
    "startup", ["print('hello')", "import os; os._exit(9)", "import atexit; atexit.register(print)"]
)
def test_a_child_that_chatters_or_dies_leaves_minimum_degree(monkeypatch, tmp_path, startup):
    (tmp_path / "sitecustomize.py").write_text(startup)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(ordering, "LONG_CALL", 0)
    first = ordering.by_minimum_degree(grid(18, 3), Deadline())
    assert nested_dissection(*first.graph, 1, Deadline().check, apart=True) is None
    assert ordering.improved(first, 1000, Deadline()).factor_cost <= first.factor_cost
