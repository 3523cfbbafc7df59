"""Each rule on a problem small enough to follow by eye, and the cases in which it must hold back."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from ipmsolve import read_mps
from ipmsolve.presolve.rounds import presolve
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from tests.data import real_model
from tests.presolve.support import (
    INF,
    assert_restores,
    bounds_around,
    feasible_pair,
    make,
    reduced_by,
    round_trip,
    shape,
)


def apply(sweep, *arguments):
    problem = make(*arguments)
    return round_trip(problem, reduced_by(problem, sweep))


def test_a_singleton_row_takes_the_multiplier_of_its_bound():
    reduced, x, y = apply("cheap", [3], [[2]], 4, INF)
    assert shape(reduced) == (0, 0)
    assert_allclose(np.r_[x, y], [2, 1.5])


def test_a_forcing_row_gets_the_multiplier_of_the_ratio_test():
    reduced, x, y = apply("cheap", [-1, -6], [[1, 2]], -INF, 0)
    assert shape(reduced) == (0, 0)
    assert_allclose(np.r_[x, y], [0, 0, -3])


def test_a_column_that_is_free_to_grow_takes_its_rows_with_it():
    reduced, x, y = apply("cheap", [0, 1, 1], [[1, 1, -1], [2, -1, 1]], [3, 10], INF)
    assert shape(reduced) == (0, 0)
    assert_allclose(np.r_[x, y], [5, 0, 0, 0, 0])


def test_a_doubleton_passes_its_bounds_on():
    reduced, x, _ = apply("cheap", [0, -1], [[1, -2]], 1, 1, 0, [5, INF])
    assert shape(reduced) == (0, 0)
    assert_allclose(x, [5, 2])


def test_an_implied_free_column_is_substituted():
    rows = [[1, -1, -1], [1, 1, 2]]
    assert shape(apply("substitution", [-1, -1, -1], rows, [0, -INF], [0, 6])[0]) == (1, 2)
    assert shape(apply("substitution", [-1, -1, -1], rows, [0, -INF], [0, 6], 0, 1)[0]) == (2, 3)


def test_a_tiny_pivot_is_refused():
    problem = make([0, 1, 1], [[1e-7, 1, 1]], 1, 1, [-INF, 0, 0], [INF, 0.6, 0.6])
    assert shape(reduced_by(problem, "substitution").problem) == (1, 3)


@pytest.mark.parametrize("sweep", ["substitution", "slacks"])
@pytest.mark.parametrize("cost, columns", [(5, 2), (1e10, 3)])
def test_a_penalty_is_not_spread_over_its_row(sweep, cost, columns):
    problem = make([cost, 1, 2], [[1, 1, 1], [0, 1, -1]], [1, 0], [1, INF], 0, [INF, 0.5, 0.5])
    assert reduced_by(problem, sweep).problem.a.columns == columns


def test_a_slack_turns_its_equation_into_a_range():
    reduced, *_ = apply("slacks", [-1, -2, 0], [[1, 1, 2], [1, -1, 0]], [8, 0], [8, INF], 0, [INF, INF, 3])
    assert shape(reduced) == (2, 2) and (reduced.row_lower[0], reduced.row_upper[0]) == (2, 8)


def test_the_tighter_of_two_parallel_rows_gets_the_multiplier():
    reduced, _, y = apply("parallel rows", [1, 2], [[1, 1], [-2, -2]], [1, -INF], [INF, -6])
    assert shape(reduced) == (1, 2)
    assert_allclose(y, [0, -0.5], atol=1e-7)


def test_rows_that_are_only_nearly_parallel_stay():
    problem = make([1, 2], [[1, 1], [1, 1 + 1e-10]], 1, INF)
    assert shape(reduced_by(problem, "parallel rows").problem) == (2, 2)


def test_parallel_columns_merge_or_dominate():
    reduced, x, _ = apply("parallel columns", [1, 2, 5], [[1, 2, 3], [2, 4, 6]], [7, 0], INF, 0, [1, INF, INF])
    assert shape(reduced) == (2, 1) and x[2] == 0


def test_a_row_implied_through_a_column_bound_goes_but_not_its_source():
    reduced, *_ = apply("implied rows", [-1, -1], [[1, 1], [1, 1], [1, -1]], -INF, [4, 9, 4])
    assert_array_equal(reduced.row_upper, [4])


def test_a_column_dearer_than_the_multipliers_allow_is_fixed():
    reduced, x, _ = apply("implied duals", [1, 1, 3], [[1, 0, 1], [0, 1, 1]], 1, INF)
    assert shape(reduced) == (2, 2) and x[2] == 0


def test_a_subset_that_is_no_cheaper_is_dominated():
    rows = [[1, 1, 1, 0], [1, 0, 1, 1], [0, 0, 1, 1]]
    reduced, *_ = apply("dominated columns", [2, 1, 2, 3], rows, 1, INF)
    assert_array_equal(reduced.c, [1, 2])
    reduced, *_ = apply("dominated columns", [2, 1, 2, 3], rows, 1, INF, 0, [INF, INF, 0.5, INF])
    assert reduced.a.columns == 4


def test_scenarios_of_demand_merge_into_one_row():
    """Stock costs 1.5 a unit, and a shortfall 1 a unit in each of three scenarios."""
    reduced, x, y = apply("hinges", [1.5, 1, 1, 1], np.c_[np.ones(3), np.eye(3)], [20, 10, 30], INF)
    assert shape(reduced) == (1, 4)
    assert_allclose(np.r_[x, y], [20, 0, 0, 10, 0.5, 0, 1], atol=1e-6)


def test_hinges_of_every_orientation_and_domain():
    merged = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        count = rng.integers(2, 7)
        a = np.c_[np.outer(rng.choice([-2, 1, 3], count), [1, -1]), np.diag(rng.choice([-2, 1, 0.5], count))]
        x = rng.integers(-3, 4, count + 2)
        *columns, z = bounds_around(rng, x, equal=0.0)
        *rows, y = bounds_around(rng, a @ x, equal=0.1)
        c = a.T @ y + z
        problem = make(c, a, *rows, *columns)
        presolved = reduced_by(problem, "hinges")
        merged += presolved.problem.a.rows < count
        round_trip(problem, presolved)
        assert_restores(problem, presolved, *feasible_pair(presolved.problem))
    assert merged >= 20


def test_an_equation_is_subtracted_from_a_row_that_contains_it():
    reduced, *_ = apply("sparsify", [1, 2, 3, -1], [[1, 2, 3, 0], [2, 4, 6, 1]], [6, -INF], [6, 15])
    assert reduced.a.nonzeros == 4 and reduced.row_upper[1] == 3


@pytest.mark.parametrize("upper", [1, INF], ids=["partitioning", "covering"])
def test_upper_bounds_of_set_problems_are_dropped(upper):
    reduced, *_ = apply("needless bounds", [1, 2, 3], [[1, 1, 0], [0, 1, 1]], 1, upper, 0, 1)
    assert np.all(reduced.col_upper == INF) and np.all(reduced.col_lower == 0)


def test_a_column_beyond_its_dropped_bound_is_pulled_back():
    presolved = reduced_by(make([1, 1], [[1, 1]], 1, INF, 0, 1), "needless bounds")
    assert_array_equal(presolved.postsolve(np.array([3.0, 0.5]), np.zeros(1))[0], [1, 0.5])


def test_bounds_that_imply_each_other_are_not_both_dropped():
    reduced, *_ = apply("needless bounds", [-1, -1], [[1, -1]], 0, 0, 0, 1)
    assert np.isfinite(reduced.col_upper).sum() == 1


@pytest.mark.parametrize("scaled", [False, True])
def test_the_equations_left_have_full_rank(scaled):
    """Networks with rows of either sign, under side constraints of which one is a combination of other rows."""
    for seed in range(30):
        rng, nodes, arcs = np.random.default_rng(seed), 12, 20
        ends = np.array([rng.choice(nodes // 2, 2, replace=False) + nodes // 2 * (k % 2) for k in range(arcs)])
        a = np.eye(nodes)[:, ends[:, 0]] - np.eye(nodes)[:, ends[:, 1]] * rng.choice([1, -1], arcs, p=[0.95, 0.05])
        side = rng.integers(1, 4, (2, arcs)) * (rng.random((2, arcs)) < 0.2)
        a = np.r_[a, side, [side[0] + 2 * a[0]]]
        a = a[a.any(axis=1)]
        a *= rng.choice([-1, 1], (len(a), 1)) * (rng.uniform(0.1, 10, (len(a), 1)) if scaled else 1)
        b = a @ rng.integers(1, 4, arcs)
        reduced, *_ = apply("dependent equations", np.ones(arcs), a, b, b)
        assert reduced.a.rows == np.linalg.matrix_rank(a) == np.linalg.matrix_rank(reduced.a.to_scipy().toarray())


@pytest.mark.parametrize("bound, columns", [(-1e3, 2), (-1e15, 3)])
def test_a_column_is_not_fixed_at_a_bound_that_would_swamp_its_rows(bound, columns):
    problem = make([0, 1, -1], [[1, 1, 1], [1, -1, 2]], -INF, [0.1, 0.2], [bound, 0, 0], [0, INF, INF])
    assert reduced_by(problem, "cheap").problem.a.columns == columns


def test_a_row_of_tiny_entries_is_not_taken_for_satisfied():
    presolved = presolve(make([1, 2], [[1e-12, 1e-12]], 1e-12, INF, 0, 5), Deadline())
    x, _ = presolved.postsolve(np.ones(presolved.problem.a.columns), np.zeros(presolved.problem.a.rows))
    assert x.sum() >= 1


@pytest.mark.parametrize(
    "arguments",
    [
        pytest.param(([1], [[0]], 1, 2), id="empty row"),
        pytest.param(([1, 1], [[1, 1]], 3, INF, 0, 1), id="row out of reach"),
        pytest.param(([1, -1], [[1, -1], [2, -2]], [1, -INF], [INF, 1]), id="parallel rows"),
        pytest.param(([-1, 1], [[1, -1]], 0, INF), id="unblocked column"),
    ],
)
def test_a_problem_without_an_optimum_is_noticed(arguments):
    assert presolve(make(*arguments), Deadline()) is None


@pytest.mark.parametrize("rows, columns", [(0, 0), (0, 2), (2, 0)])
def test_problems_without_rows_or_columns(rows, columns):
    reduced, x, y = round_trip(make(np.ones(columns), sp.csc_array((rows, columns)), -1, 1))
    assert shape(reduced) == (0, 0) and (y.size, x.size) == (rows, columns)


@pytest.mark.parametrize(
    "name, rows", [("kennington/ken-13", 10800), ("kennington/pds-02", 700), ("netlib/qap8", 742), ("misc/aircraft", 9)]
)
def test_real_models_shrink(name, rows):
    problem = Problem.from_model(read_mps(real_model(name)[0]), False)
    assert presolve(problem, Deadline()).problem.a.rows <= rows


def test_origins_follow_lines_through_renumbering():
    core = np.random.default_rng(0).uniform(1, 2, (3, 4))
    a = sp.block_diag([sp.eye_array(2000), core, sp.eye_array(5)])
    presolved = presolve(make(np.ones(2009), a, np.r_[np.ones(2000), core.sum(axis=1), np.ones(5)], 9.0), Deadline())
    rows, columns = presolved.origins()
    assert_array_equal(a.tocsr()[rows][:, columns].toarray(), presolved.problem.a.to_scipy().toarray())
    assert_array_equal(rows, [2000, 2001, 2002])


def test_a_capacity_row_goes_beside_one_that_also_holds_a_reserve():
    rows = [[1, 0, -1], [1, 1, -1], [1, 0, 0], [0, 1, 0]]
    arguments = [1, 1, 1], rows, [-INF, -INF, 2, 1], [0, 0, INF, INF]
    reduced, x, y = apply("dominated rows", *arguments)
    assert shape(reduced) == (3, 3) and y[0] == 0
    assert_allclose(x, [2, 1, 3], atol=1e-7)
    assert shape(apply("dominated rows", *arguments, [0, -1, 0])[0]) == (4, 3)


def test_of_two_rows_that_imply_each_other_one_stays():
    assert shape(apply("dominated rows", [-1, -1], [[1, 2], [2, 4]], -INF, [1, 2])[0]) == (1, 2)


@pytest.mark.parametrize(("upper", "equations"), [(INF, 1), (4, 1), (3, 0)])
def test_a_row_that_alone_stops_a_column_becomes_an_equation(upper, equations):
    reduced, _, _ = apply("single locks", [0, -1, 1], [[1, 1, 0], [1, -1, 1]], [-INF, 1], [4, INF], 0, [upper, 9, 9])
    assert np.sum(reduced.row_lower == reduced.row_upper) == equations


@pytest.mark.parametrize("size", [1.0, 1e3, 1e6])
@pytest.mark.parametrize("quantile", [0.5, 0.9])
def test_a_regression_in_pairs_of_rows_keeps_one_row_a_point_and_small_costs(quantile, size):
    rng, m = np.random.default_rng(0), 300
    features = np.c_[np.ones(m), rng.uniform(0, 1, m), size * rng.uniform(1, 2, m)]
    target = features @ [1, 2, 3 / size] + rng.normal(size=m)
    slopes = quantile, quantile - 1
    a = sp.block_array([[slope * features, sp.eye_array(m)] for slope in slopes])
    problem = make(np.r_[0, 0, 0, np.ones(m)], a, np.concatenate([slope * target for slope in slopes]), INF, -INF)
    reduced, _, _ = round_trip(problem)
    assert shape(reduced) == (m, m + 3) and np.abs(reduced.c).max() <= 4 * size


@pytest.mark.parametrize(
    ("lower", "upper", "total"),
    [([-1, -3], [5, 3], 2), ([-1, -INF], [5, INF], 2), ([-INF, -3], [INF, 3], 2), ([-INF, -INF], [5, 3], 2)],
)
def test_for_a_vertex_one_of_two_merged_columns_ends_on_a_bound(lower, upper, total):
    presolved = reduced_by(make([1, 1], [[1, 1]], total, total, lower, upper), "parallel columns")
    pair = np.array([float(total)]), np.ones(1)
    assert_array_equal(presolved.postsolve(*pair)[0], [total, 0])
    x, _ = presolved.postsolve(*pair, vertex=True)
    assert x.sum() == total and np.all((lower <= x) & (x <= upper)) and np.any((x == lower) | (x == upper))


def test_for_a_vertex_an_idle_column_ends_on_a_bound():
    presolved, none = presolve(make([0, 0], np.zeros((0, 2)), [], [], [-4, -INF], [3, INF]), Deadline()), np.zeros(0)
    assert_array_equal(presolved.postsolve(none, none)[0], [0, 0])
    assert_array_equal(presolved.postsolve(none, none, vertex=True)[0], [3, 0])
