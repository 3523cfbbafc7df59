"""The numeric factorisation, against dense NumPy."""

from contextlib import suppress

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve.errors import IndexLimitReached, TimeLimitReached
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.cholesky._bordered import bordered_graph
from ipmsolve.linalg.cholesky._panels import Panels
from ipmsolve.linalg.cholesky._solves import Solves
from ipmsolve.linalg.cholesky.ldl import SHIFTS, Ldl
from ipmsolve.linalg.ordering.choice import by_minimum_degree
from ipmsolve.linalg.ordering.symbolic import Graph
from ipmsolve.runtime._deadline import Deadline
from ipmsolve.runtime._team import Team

NONE_KEPT = np.empty(0, np.int32)


def with_lengths(rng, rows, lengths):
    a = np.zeros((rows, len(lengths)))
    for j, length in enumerate(lengths):
        a[rng.choice(rows, min(length, rows), replace=False), j] = rng.normal(size=min(length, rows))
    return a


def make_ldl(dense, kept=NONE_KEPT, threads=1, deadline=None):
    a = Csc.from_scipy(sp.csc_array(dense))
    symbolic = by_minimum_degree(Graph(*bordered_graph(a, kept, 2**30, Deadline())), Deadline())
    return Ldl(a, kept, symbolic, Team(threads), deadline or Deadline())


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


def staged(rng, stages, size, links):
    """Blocks of `size` rows, each tied to the next by `links` columns, and three columns that meet them all."""
    blocks = [sp.csc_array(with_lengths(rng, size, rng.integers(1, 5, 2 * size))) for _ in range(stages)]
    tie = sp.kron(
        sp.csc_array(np.eye(stages) + np.eye(stages, k=-1)), sp.csc_array(with_lengths(rng, size, [2] * links))
    )
    return sp.hstack([sp.block_diag(blocks), tie, sp.random(stages * size, 3, 0.3, random_state=rng)], format="csc")


def chain(rng, length):
    """Its supernodes are several panels wide, with small subtrees on each panel."""
    steps = sp.eye(length) - sp.eye(length, k=1)
    return sp.block_array([[steps, None], [sp.eye(length), sp.csc_array(rng.normal(size=(length, 20)))]], format="csc")


TREES = {
    "bushy": lambda rng: (staged(rng, 400, 30, 6), 3),
    "large fronts": lambda rng: (sp.csc_array(with_lengths(rng, 2200, [3] * 4000)), 0),
    "mixed": lambda rng: (staged(rng, 12, 330, 90), 3),
    "chain": lambda rng: (chain(rng, 6000), 20),
    "star": lambda rng: (sp.csc_array(rng.normal(size=(6000, 12))), 12),
    "forest": lambda rng: (sp.block_diag([staged(rng, size, 25, 4)[:, :-3] for size in (300, 1, 200, 2)], "csc"), 0),
}


@pytest.mark.parametrize("shape", TREES)
def test_many_tasks_give_the_solution_to_the_same_bits_on_any_threads(shape):
    rng = np.random.default_rng(0)
    a, border = TREES[shape](rng)
    rows, free = a.shape[0], a.shape[1] - border
    kept, signs = np.arange(free, a.shape[1], dtype=np.int32), np.repeat([1.0, -1.0], [rows, border])
    b, solutions = rng.normal(size=rows + border), []
    for threads in 1, 2, 5:
        ldl = make_ldl(a, kept, threads)
        ldl.diagonal[:] = signs
        for _ in range(2):
            assert ldl.factorize() == 1
            solutions += [ldl.factor(b) for _ in range(3)]
    assert ldl.factor.layout.tasks >= 4
    assert all(np.array_equal(solution, solutions[0]) for solution in solutions)
    y, x = np.split(solutions[0], [rows])
    image = np.r_[a[:, :free] @ (a[:, :free].T @ y) + a[:, free:] @ x, a[:, free:].T @ y] + signs * solutions[0]
    np.testing.assert_allclose(image, b, atol=1e-9)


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


@pytest.mark.parametrize("threads", [1, 2])
def test_the_deadline_ends_a_factorisation(threads):
    deadline = Deadline()
    ldl = make_ldl(with_lengths(np.random.default_rng(0), 1200, [3] * 2000), threads=threads, deadline=deadline)
    deadline.__init__(0)
    with pytest.raises(TimeLimitReached):
        ldl.factorize()
    deadline.__init__()
    ldl.diagonal[:] = 1.0
    assert ldl.factorize() == 1


def test_a_factorisation_that_is_cut_short_at_any_point_leaves_no_trace():
    a, deadline = with_lengths(np.random.default_rng(0), 1500, [3] * 2500), Deadline()
    ldl = make_ldl(a, threads=3, deadline=deadline)
    ldl.diagonal[:] = 1.0
    ldl.factorize()
    expected = ldl.factor(np.ones(1500))
    for seconds in np.geomspace(1e-5, 1e-2, 12):
        deadline.__init__(seconds)
        with suppress(TimeLimitReached):
            ldl.factorize()
    deadline.__init__()
    ldl.factorize()
    assert np.array_equal(ldl.factor(np.ones(1500)), expected)


def test_a_graph_over_its_limit_is_abandoned():
    a = Csc.from_scipy(np.ones((30, 2)))
    assert bordered_graph(a, NONE_KEPT, 30 * 29 - 1, Deadline()) is None
    assert bordered_graph(a, NONE_KEPT, 30 * 29, Deadline())[1].size == 30 * 29


def test_a_task_whose_entries_outrun_32_bits_is_refused():
    """A dense block of 4.5e9 entries is one task, beside a far larger one. Only their layout is made."""
    widths = np.array([95_000, 700_000], np.int32)
    size, nothing = int(widths.sum()), np.zeros(2, np.int32)
    supernodes = np.arange(size, dtype=np.int32), widths, nothing, nothing - 1
    layout = Panels(np.zeros(size + 1, np.int32), nothing, supernodes, Deadline())
    with pytest.raises(IndexLimitReached, match="32-bit"):
        Solves(layout, Team())
