"""The numeric factorisation, against dense NumPy."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.errors import TimeLimitReached
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.cholesky._bordered import bordered_graph
from ipmsolve.linalg.cholesky.ldl import SHIFTS, Ldl
from ipmsolve.linalg.ordering.choice import by_minimum_degree
from ipmsolve.linalg.ordering.symbolic import Graph
from ipmsolve.runtime._deadline import Deadline

NONE_KEPT = np.empty(0, np.int32)


def with_lengths(rng, rows, lengths):
    a = np.zeros((rows, len(lengths)))
    for j, length in enumerate(lengths):
        a[rng.choice(rows, min(length, rows), replace=False), j] = rng.normal(size=min(length, rows))
    return a


def make_ldl(dense, kept=NONE_KEPT, threads=1, deadline=None):
    a = Csc.from_scipy(sp.csc_array(dense))
    symbolic = by_minimum_degree(Graph(*bordered_graph(a, kept, 2**30, Deadline())), Deadline())
    return Ldl(a, kept, symbolic, threads, deadline or Deadline())


def set_values(rng, ldl, a, kept):
    """Give `ldl` random weights and a random diagonal, and return its matrix."""
    rows = a.shape[0]
    ldl.weights[:] = rng.uniform(0.5, 2, a.shape[1])
    ldl.diagonal[:] = rng.uniform(0.5, 2, rows + kept.size) * np.repeat([1, -1], [rows, kept.size])
    weighted = a * ldl.weights
    matrix = np.diag(ldl.diagonal)
    matrix[:rows, :rows] += np.delete(weighted, kept, 1) @ np.delete(a, kept, 1).T
    matrix[:rows, rows:], matrix[rows:, :rows] = weighted[:, kept], weighted[:, kept].T
    return matrix


def check_against_dense(rng, a, kept):
    ldl = make_ldl(a, kept)
    for _ in range(2):
        matrix = set_values(rng, ldl, a, kept)
        assert ldl.factorize() == 1
        b = rng.normal(size=len(matrix))
        np.testing.assert_allclose(ldl.factor(b), np.linalg.solve(matrix, b), atol=1e-10)
    assert np.count_nonzero(ldl.factor.pivots < 0) == kept.size
    assert np.log(np.abs(ldl.factor.pivots)).sum() == pytest.approx(np.linalg.slogdet(matrix)[1])


@pytest.mark.parametrize("seed", range(60))
def test_small_matrices_of_every_shape(seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 90, 2)
    a = with_lengths(rng, rows, rng.integers(0, rng.choice([3, 6, 15, 90]), columns))
    check_against_dense(rng, a, np.flatnonzero(rng.random(columns) < rng.choice([0, 0.1, 1])).astype(np.int32))


@pytest.mark.parametrize(
    ("rows", "lengths", "kept"),
    [
        pytest.param(900, [3] * 1500, 0, id="many supernodes"),
        pytest.param(700, [12] * 500 + [700] * 3, 3, id="long columns and a border"),
        pytest.param(49, [40] * 300 + [2] * 30, 0, id="dense and wide"),
        pytest.param(400, [40] * 40, 40, id="dense and tall"),
        pytest.param(300, [300] * 40, 40, id="full and tall"),
        pytest.param(1300, [600] * 130, 0, id="fronts for DGEMM"),
    ],
)
def test_larger_matrices(rows, lengths, kept):
    rng = np.random.default_rng(0)
    check_against_dense(
        rng, with_lengths(rng, rows, lengths), np.arange(len(lengths) - kept, len(lengths), dtype=np.int32)
    )


def test_a_large_front_scattered_into_a_larger_one():
    # Two cliques, each joined to alternate rows of a third.
    rng, a = np.random.default_rng(0), np.zeros((2600, 3))
    a[:700, 0], a[700:1400, 1], a[1400:, 2], a[1400::2, 0], a[1401::2, 1] = 1, 1, 1, 1, 1
    a *= rng.normal(size=a.shape)
    ldl = make_ldl(a, threads=2)
    matrix, b = set_values(rng, ldl, a, NONE_KEPT), rng.normal(size=2600)
    ldl.factorize()
    np.testing.assert_allclose(matrix @ ldl.factor(b), b, atol=1e-9)


@pytest.mark.parametrize("threads", [2, 5])
def test_the_factor_does_not_depend_on_the_threads(threads):
    a = with_lengths(np.random.default_rng(0), 1200, [3] * 2000)
    solutions = []
    for ldl in make_ldl(a), make_ldl(a, threads=threads):
        set_values(np.random.default_rng(1), ldl, a, NONE_KEPT)
        for _ in range(3):
            ldl.factorize()
            solutions.append(ldl.factor(np.ones(1200)))
    assert all(np.array_equal(solution, solutions[0]) for solution in solutions)


def test_the_factor_is_computed_when_the_system_refuses_a_thread(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    a = with_lengths(np.random.default_rng(0), 1200, [3] * 2000)
    alone, refused = make_ldl(a), make_ldl(a, threads=2)
    for ldl in alone, refused:
        set_values(np.random.default_rng(1), ldl, a, NONE_KEPT)
        ldl.factorize()
    assert np.array_equal(alone.factor(np.ones(1200)), refused.factor(np.ones(1200)))


@pytest.mark.parametrize("seed", range(5))
def test_a_singular_matrix_stays_definite_and_solves_what_it_can(seed):
    rng = np.random.default_rng(seed)
    a = with_lengths(rng, 200, [6] * 120)
    ldl = make_ldl(a)
    ldl.weights[:] = 10.0 ** rng.uniform(-6, 6, 120)
    ldl.factorize()
    assert np.all(ldl.factor.pivots > 0)
    matrix = a * ldl.weights @ a.T
    b = matrix @ rng.normal(size=200)
    assert np.abs(matrix @ ldl.factor(b) - b).max() < 1e-11 * np.abs(b).max()


def test_a_lost_pivot_raises_the_shift_for_good():
    ldl = make_ldl(np.ones((2, 1)))
    ldl.diagonal[:] = -2e-14
    assert ldl.factorize() == 1 + SHIFTS.index(1e-13)
    assert ldl.factorize() == 1
    assert 0 < ldl.factor.pivots.min() < 1e-12


def test_a_pivot_that_no_shift_saves_is_replaced():
    ldl = make_ldl(np.eye(3))
    ldl.diagonal[:] = [1.0, -5.0, 0.0]
    assert ldl.factorize() == len(SHIFTS)
    np.testing.assert_allclose(ldl.factor(np.ones(3)), [1 / 2, 1 / 4, 1])


class HelpersFirst(ThreadPoolExecutor):
    """The schedule of a busy machine, on which a helper does every task before the calling thread claims one."""

    def submit(self, *args):
        helper = super().submit(*args)
        wait([helper])
        return helper


@pytest.mark.parametrize(("threads", "pool"), [(1, None), (2, ThreadPoolExecutor), (2, HelpersFirst)])
def test_the_deadline_ends_a_factorisation(monkeypatch, threads, pool):
    monkeypatch.setattr("ipmsolve.linalg.cholesky.ldl.ThreadPoolExecutor", pool)
    deadline = Deadline()
    ldl = make_ldl(with_lengths(np.random.default_rng(0), 1200, [3] * 2000), threads=threads, deadline=deadline)
    deadline.__init__(0)
    with pytest.raises(TimeLimitReached):
        ldl.factorize()
    deadline.__init__()
    ldl.diagonal[:] = 1.0
    assert ldl.factorize() == 1


def test_a_graph_over_its_limit_is_abandoned():
    a = Csc.from_scipy(np.ones((30, 2)))
    assert bordered_graph(a, NONE_KEPT, 30 * 29 - 1, Deadline()) is None
    assert bordered_graph(a, NONE_KEPT, 30 * 29, Deadline())[1].size == 30 * 29
