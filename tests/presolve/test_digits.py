"""Presolve keeps the digits of large values, and passes over no violation that rounding cannot explain."""

import numpy as np
import pytest

from ipmsolve.presolve.rounds import presolve
from ipmsolve.runtime._deadline import Deadline
from tests.presolve.support import INF, make, reduced_by, shape

TIMES = [1e6, 1.7e9, 1.7e12]


def settled(problem):
    """x, for a problem of which presolve leaves nothing."""
    return presolve(problem, Deadline()).postsolve(np.zeros(0), np.zeros(0))[0]


@pytest.mark.parametrize("start", TIMES)
@pytest.mark.parametrize(
    "build",
    [
        lambda start, late: make([1], [[1]], start + late, INF, 0, start),
        lambda start, late: make([1, 1], [[1, -1]], late, INF, [0, start], start),
        lambda start, late: make([1, 1], [[1, 1], [2, 2]], [start + late, -INF], [INF, 2 * start]),
        lambda start, late: make([1, 1], [[1, -1]], late, late, [0, start], [start, INF]),
        lambda start, late: make(
            np.ones(4),
            [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]],
            sides := [start, start, start, start + late],
            sides,
        ),
    ],
    ids=["singleton", "fixed", "parallel", "doubleton", "transport"],
)
def test_being_one_short_is_never_passed_over(build, start):
    assert presolve(build(start, 0.0), Deadline()) is not None
    assert presolve(build(start, 1.0), Deadline()) is None


def test_rows_that_disagree_as_rounded_data_do_are_let_through():
    assert settled(make(np.ones(3), [np.ones(3)], 1, 1, 0, 0.33333333)) == pytest.approx(1 / 3)


@pytest.mark.parametrize("start", TIMES)
def test_a_narrow_window_at_a_large_time_stays_open(start):
    assert settled(make([-1, 0], [[1, 1]], start + 0.125, start + 0.125, [0, start], INF))[0] == 0.125
    problem = make([0, 1], [[1, 2]], start, start, [start - 0.125, -9], [start + 0.25, 9])
    reduced = reduced_by(problem, "slacks").problem
    assert (reduced.row_lower[0], reduced.row_upper[0]) == (-0.25, 0.125)


@pytest.mark.parametrize("large", 10.0 ** np.arange(7, 13))
@pytest.mark.parametrize("count", [1, 3])
def test_a_small_term_beside_huge_ones_keeps_its_digits(large, count):
    a = np.array([[100, *[large] * count], [0, *[1] * count], [0, *[1] * count]])

    def with_room(room):
        return make([-10, *range(1, count + 1)], a, [large + room, 1, -INF], [large + room, INF, 1], 0, 1)

    assert settled(with_room(37))[0] == pytest.approx(0.37, rel=1e-10)
    assert presolve(with_room(-37), Deadline()) is None


@pytest.mark.parametrize("difference", [1e-8, 1e-10, 1e-11])
@pytest.mark.parametrize("sweep", ["parallel rows", "dominated rows", "dependent equations", "sparsify", "exchange"])
def test_nearly_parallel_rows_are_left_alone(sweep, difference):
    upper = 1.0 if sweep in ("dependent equations", "sparsify") else INF
    problem = make([1, 1, 1], [[1, -1, 2], [1, -1 + difference, 2 - difference]], 1.0, upper, -INF)
    np.testing.assert_array_equal(reduced_by(problem, sweep).problem.a.data, problem.a.data)


def test_equations_that_differ_only_in_their_tiny_entries_are_not_dependent():
    problem = make([1, 1, 1], [[1e11, 1e-3, 2e-3], [1e11, 3e-3, 1e-3]], 1.0, 1.0)
    assert shape(reduced_by(problem, "dependent equations").problem) == (2, 3)
