"""Presolve takes linear work and stops at the deadline."""

import pytest

from ipmsolve._deadline import Deadline
from ipmsolve.errors import TimeLimitReached
from ipmsolve.presolve import _reduce, presolve
from ipmsolve.presolve._workspace import Workspace
from tests.presolve.shapes import SHAPES, equations_that_fill_in
from tests.presolve.support import SWEEPS, assert_clean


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
