"""The choice of a basis heeds its budgets of work and memory from inside."""

import numpy as np
import pytest

from ipmsolve.errors import SolverFailure, WorkLimitReached
from ipmsolve.linalg._sparse import Csc
from ipmsolve.linalg.lu.selection import BasisChooser
from ipmsolve.runtime import memory
from ipmsolve.runtime._deadline import Deadline
from tests.kkt.filling import scattered


def chooser_and_weights(rows, length):
    rng = np.random.default_rng(0)
    a = Csc.from_scipy(scattered(rng, rows, 3 * rows, length))
    return BasisChooser(a, Deadline()), np.r_[rng.uniform(1, 100, 3 * rows), np.zeros(rows)]


@pytest.mark.parametrize("rule", ["maxvol", "paper"])
@pytest.mark.parametrize("share", [0.02, 0.4])
def test_work(rule, share):
    free, weights = chooser_and_weights(400, 5)
    free.choose(weights, rule)
    held, _ = chooser_and_weights(400, 5)
    held.work_limit = share * free.work
    with pytest.raises(WorkLimitReached):
        held.choose(weights, rule)
    assert held.work < 2 * held.work_limit


def test_memory(monkeypatch):
    monkeypatch.setattr(memory, "SMALL_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**6)
    chooser, weights = chooser_and_weights(1500, 30)
    with pytest.raises(SolverFailure, match=r"LU factors of the basis need .* GB, and 0.001 GB are free"):
        chooser.choose(weights, "maxvol")
