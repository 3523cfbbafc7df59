"""The native threads, as a run uses them: the iterates are those of one thread, whatever befalls the others."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
import scipy.sparse as sp

from ipmsolve import Model
from ipmsolve.ipm.form import WorkingForm
from ipmsolve.ipm.method import iterate
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.protocol import Context
from ipmsolve.problem import Problem

ITERATIONS = 4


@pytest.fixture(scope="module")
def form():
    """Flows on a grid, enough for every pass to be shared."""
    rng, line = np.random.default_rng(0), sp.eye(95, 94) - sp.eye(95, 94, k=-1)
    a = sp.hstack([sp.kron(sp.eye(95), line), sp.kron(line, sp.eye(95))], format="csc")
    b = a @ rng.random(a.shape[1])
    model = Model(rng.normal(size=a.shape[1]), a, b - 0.1 * (b > 0), b, np.zeros(a.shape[1]), np.ones(a.shape[1]))
    return WorkingForm(Problem.from_model(model, False), True)


def start(form, threads):
    context = Context(threads=threads)
    return context.team, iterate(form, CholeskySolver(form.system, context))


def bits(states, count=ITERATIONS):
    *_, state = islice(states, count)
    return state.point.v.tobytes(), state.point.z.tobytes(), state[1:]


@pytest.fixture(scope="module")
def alone(form):
    return bits(start(form, 1)[1])


@pytest.mark.parametrize("threads", [2, 3, 16])
def test_the_iterates_do_not_depend_on_the_threads(form, alone, threads):
    team, states = start(form, threads)
    assert bits(states) == alone
    assert team.helpers == threads - 1


def test_helpers_that_have_gone_to_sleep_do_no_harm(form, alone):
    _, states = start(form, 3)
    for _ in range(ITERATIONS - 1):
        next(states)
        time.sleep(0.02)
    assert bits(states, 1) == alone


def test_several_runs_at_once(form, alone):
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: bits(start(form, 2)[1]), range(3))) == [alone] * 3


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the size of the stack is refused at once")
def test_the_system_refuses_every_thread(form, alone):
    team, states = start(form, 3)
    before = threading.stack_size(2**50)
    try:
        assert bits(states) == alone
    finally:
        threading.stack_size(before)
    assert team.helpers == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_run_goes_on_in_the_child_of_a_fork(form, alone):
    team, states = start(form, 2)
    next(states)
    if not (child := os.fork()):
        try:
            os._exit(0 if bits(states, ITERATIONS - 1) == alone and team.helpers == 1 else 1)
        finally:
            os._exit(2)
    assert bits(states, ITERATIONS - 1) == alone
    assert os.waitpid(child, 0)[1] == 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs a list of threads")
def test_the_helpers_end_with_their_run(form):
    next(start(form, 1)[1])  # BLAS starts its own threads again after a fork
    before = set(os.listdir("/proc/self/task"))
    team, states = start(form, 4)
    next(states)
    helpers = set(os.listdir("/proc/self/task")) - before
    assert len(helpers) >= 3
    del team, states
    for _ in range(1000):
        if not (left := helpers & set(os.listdir("/proc/self/task"))):
            break
        time.sleep(0.01)
    assert not left
