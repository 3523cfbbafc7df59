"""Presolve takes linear work and stops at the deadline."""

import tracemalloc

import numpy as np
import pytest

from benchmarks.fill.families import generate
from ipmsolve.errors import TimeLimitReached
from ipmsolve.presolve.rounds import _reduce, presolve
from ipmsolve.presolve.state._workspace import Workspace
from ipmsolve.problem import Problem
from ipmsolve.runtime._deadline import Deadline
from tests.presolve.shapes import SHAPES, equations_that_fill_in
from tests.presolve.support import SWEEPS, assert_clean, make


def work_per_nonzero(problem):
    workspace = Workspace(problem, Deadline())
    _reduce(workspace)
    assert_clean(workspace.extract()[0])
    return workspace.work / problem.a.nonzeros


@pytest.mark.parametrize("shape", SHAPES)
def test_work_is_near_linear_and_far_below_the_budget(shape):
    small, large = work_per_nonzero(shape(500)), work_per_nonzero(shape(8000))
    assert large < 2 * small and large < 100


def test_loading_stops_at_the_deadline():
    with pytest.raises(TimeLimitReached):
        presolve(equations_that_fill_in(100), Deadline(0))


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_stops_at_the_deadline(name):
    deadline = Deadline()
    workspace = Workspace(equations_that_fill_in(60_000), deadline)
    deadline.__init__(0)
    with pytest.raises(TimeLimitReached):
        SWEEPS[name](workspace)


@pytest.mark.parametrize(("pivot", "other"), [(3.0, 5e-324), (1e-10, 1e300)])
def test_no_substitution_where_the_multiplier_underflows_or_overflows(pivot, other):
    a = [[pivot, pivot, 0, 0], [other, 0, 1, 1], [0, 1, 2, -1], [0, 1, 1, 3]]
    problem = make([1, 1, 1, -1], a, [pivot, 1, -1, 1], [pivot, 3, 2, 5], 0.0, 5.0)
    workspace = Workspace(problem, Deadline(5))
    SWEEPS["cheap"](workspace)
    assert workspace.columns_left == 4


def test_elimination_passes_over_an_entry_that_cannot_cancel():
    # The first column's step makes the pivot of the second 3, and a third of the least number is 0.
    a = np.array([[0.5, 1, 0, 0, 0], [-1, 1, 0.5, 0, 0], [0, 5e-324, 1, 0.7, 0.3], [0, 0, 0.2, 1, 0.9]])
    a = np.r_[a, [2 * a[3]]]
    workspace = Workspace(make(np.ones(5), a, a.sum(axis=1), a.sum(axis=1)), Deadline(5))
    SWEEPS["dependent equations"](workspace)
    assert workspace.rows_left == 4


def test_no_search_for_dependent_equations_where_the_fill_would_stop_it():
    problem = Problem.from_model(generate("pursuit", 1000), False)
    workspace = Workspace(problem, Deadline())
    tracemalloc.start()
    SWEEPS["dependent equations"](workspace)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < problem.a.data.nbytes
    assert presolve(problem, Deadline()).problem.a is problem.a


def test_a_dense_equation_is_not_judged_as_a_pivot_for_each_column():
    assert work_per_nonzero(Problem.from_model(generate("pagerank", 3000), False)) < 100
