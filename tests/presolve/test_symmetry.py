"""Folding, against colour refinement done with tuples, on problems made of shuffled copies."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from ipmsolve.errors import TimeLimitReached
from ipmsolve.presolve.rounds import presolve
from ipmsolve.presolve.state._workspace import Workspace
from ipmsolve.presolve.symmetry._refine import find_classes
from ipmsolve.presolve.symmetry._screen import may_fold
from ipmsolve.presolve.symmetry.fold import Fold, fold_by
from ipmsolve.runtime._deadline import Deadline
from tests.presolve.shapes import equations_that_fill_in
from tests.presolve.support import (
    INF,
    assert_restores,
    bounds_around,
    feasible_pair,
    interior_optimum,
    make,
    round_trip,
    shape,
)


def symmetric_problem(seed):
    """Blocks of equal row sums and equal column sums, shuffled; and the optimal value."""
    rng = np.random.default_rng(seed)
    heights, widths = rng.choice([1, 2, 4], rng.integers(2, 6)), rng.choice([2, 4, 8], rng.integers(3, 7))

    def block(height, width):
        order = rng.choice([1, min(height, width)])
        pattern = np.kron(np.eye(order), np.ones((height // order, width // order)))
        return rng.choice([-2.0, -1.0, 0.1, 1.0, 3.0]) * rng.permutation(pattern, axis=1)

    a = np.block([[block(height, width) for width in widths] for height in heights])
    rows, columns = (np.repeat(np.arange(sizes.size), sizes) for sizes in (heights, widths))
    first_rows, first_columns = (np.cumsum(sizes) - sizes for sizes in (heights, widths))
    x = rng.integers(-2, 4, widths.size).astype(float)
    col_lower, col_upper, z = bounds_around(rng, x, equal=0.0)
    row_lower, row_upper, y = bounds_around(rng, (a @ x[columns])[first_rows].round(9), equal=0.3)
    c = (a.T @ y[rows])[first_columns].round(9) + z
    i, j = rng.permutation(rows.size), rng.permutation(columns.size)
    rows, columns = rows[i], columns[j]
    bounds = row_lower[rows], row_upper[rows], col_lower[columns], col_upper[columns]
    return make(c[columns], a[i][:, j], *bounds), c[columns] @ x[columns]


def refined(problem):
    def numbered(keys):
        numbers = {}
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    def step(own, lines, crossing):
        views = (sorted((crossing[k], line[k]) for k in np.flatnonzero(line)) for line in lines)
        return numbered((colour, *view) for colour, view in zip(own, views, strict=True))

    a = problem.a.to_scipy().toarray()
    rows = numbered(zip(problem.row_lower, problem.row_upper, strict=True))
    columns = numbered(zip(problem.c, problem.col_lower, problem.col_upper, strict=True))
    while (new := (step(rows, a, columns), step(columns, a.T, rows))) != (rows, columns):
        rows, columns = new
    return rows, columns


def path(n, copies):
    """Only its ends tell the lines of a path apart, so refinement takes n / 2 rounds."""
    return make(
        np.ones(n * copies), sp.block_diag([sp.eye_array(n - 1, n) + sp.eye_array(n - 1, n, k=1)] * copies), 1.0, INF
    )


@pytest.mark.parametrize("nudged", [False, True])
def test_the_classes_are_those_of_colour_refinement(nudged):
    for seed in range(40):
        problem, _ = symmetric_problem(seed)
        if nudged:
            problem = replace(problem, c=np.r_[np.nextafter(problem.c[0], INF), problem.c[1:]])
        for found, expected in zip(find_classes(Workspace(problem, Deadline()), 1.0), refined(problem), strict=True):
            assert_array_equal(found, expected)


def test_a_folded_problem_restores_optimal_and_other_feasible_pairs():
    folded = 0
    for seed in range(60):
        problem, optimum = symmetric_problem(seed)
        presolved = presolve(problem, Deadline())
        folded += presolved.folded
        _, x, _ = round_trip(problem, presolved)
        assert problem.c @ x == pytest.approx(optimum, abs=1e-5)
        assert_restores(problem, presolved, *feasible_pair(presolved.problem))
    assert folded >= 40


def test_unfolding_then_postsolving_is_postsolving():
    problem = path(9, 3)
    presolved = presolve(problem, Deadline())
    assert presolved.folded and not presolved.unfolded.folded and shape(presolved.unfolded.problem) == shape(problem)
    pair = interior_optimum(presolved.problem)
    assert_allclose(np.r_[presolved.unfolded.postsolve(*presolved.unfold(*pair))], np.r_[presolved.postsolve(*pair)])
    assert not presolve(problem, Deadline(), fold=False).folded


def test_a_long_path_folds_in_linear_work():
    workspace = Workspace(path(20_001, 2), Deadline())
    assert may_fold(workspace, 0.85)
    rows, columns = find_classes(workspace, 0.85)
    assert (rows.max() + 1, columns.max() + 1) == (10_000, 10_001)
    assert workspace.work < 50 * workspace.nonzeros


def test_the_screen_rules_out_a_problem_without_symmetry_in_one_round():
    workspace = Workspace(equations_that_fill_in(2000), Deadline())
    before = workspace.work
    assert not may_fold(workspace, 0.85)
    assert workspace.work - before <= 2 * workspace.nonzeros


@pytest.mark.parametrize(
    ("change", "exact"),
    [
        ({}, True),
        ({"a": [[1, 2], [2, 1 + 1e-15]]}, False),
        ({"a": [[1, 2], [1, 2]]}, False),
        ({"a": [[1, 1], [2, 2]]}, False),
        ({"c": [1, 1 + 1e-15]}, False),
        ({"row_lower": [1, 2]}, False),
        ({"col_upper": [5, INF]}, False),
    ],
)
def test_a_partition_is_checked_whatever_proposed_it(change, exact):
    problem = make(**{"c": [1, 1], "a": [[1, 2], [2, 1]], "row_lower": 1.0, "row_upper": INF} | change)
    together = np.zeros(2, np.int32)
    assert (fold_by(Workspace(problem, Deadline()), Fold(together, together)) is not None) == exact


@pytest.mark.parametrize("search", [may_fold, find_classes])
def test_the_search_stops_at_the_deadline(search):
    deadline = Deadline()
    workspace = Workspace(path(60_000, 2), deadline)
    deadline.__init__(0)
    with pytest.raises(TimeLimitReached):
        search(workspace, 0.85)
