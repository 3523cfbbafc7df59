"""The numeric LDLᵀ of a quasi-definite bordered matrix: its storage, its schedule and its threads."""

from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from .._sparse import Csc
from ..ordering.symbolic import Symbolic
from ._bordered import Assembly
from ._factor import Factor
from ._left_looking import PanelWorker
from ._panels import Panels
from ._tasks import TaskQueue
from .dense_part import split_dense

# Work is counted in indexed subtractions, of about a nanosecond each.
# A task is long beside the waking of a thread, and short enough to stay in cache between assembly and elimination.
TASK_WORK = 1e5
# Each thread must have this much to do.
THREAD_WORK = 5e5
# Rounding perturbs the matrix by some ε times the magnitudes of the terms that form each pivot. Moving every pivot away
# from 0 by a larger share of them outweighs that in every direction, so a singular matrix stays definite. Long sums
# round worse than short ones, so the share rises through these values when it proves too small.
SHIFTS = (1e-15, 8e-15, 1e-13, 1e-11, 1e-8)
# The next factorisation starts where the last succeeded, but not above this level: the higher ones cost accuracy.
LASTING_LEVEL = 2


class Ldl:
    """Factors the matrix of `_bordered`, with positive pivots for the rows of A and negative ones for kept columns.

    Set `weights` and `diagonal` in place, call `factorize`, and solve with `factor`.
    """

    def __init__(self, a: Csc, kept: Ints, symbolic: Symbolic, threads: int, deadline: Deadline) -> None:
        layout = Panels(*symbolic.graph, symbolic.supernodes, deadline)
        sparse, self._dense = split_dense(a, kept, layout, int(symbolic.supernodes[1][-1]))
        assembly = Assembly(sparse, kept, layout)
        self.weights, self.diagonal = assembly.weights, assembly.diagonal
        self.factor = Factor(layout)
        self._deadline, self._level = deadline, 0
        work, subtree_work, parent = layout.workload(self._dense.first, self._dense.columns.size)
        self._queue = TaskQueue(assembly, *_schedule(work, subtree_work, parent))
        signs = np.where(layout.order < a.rows, 1.0, -1.0)
        threads = max(1, min(threads, int(work.sum() / THREAD_WORK)))
        self._workers = [PanelWorker(self.factor, signs, self._dense) for _ in range(threads)]
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None

    def factorize(self) -> int:
        """Assemble and factor, and return how many tries that took. A lost pivot spoils all that follow it."""
        np.negative(self.weights[self._dense.columns], out=self._dense.weights)
        first = self._level = min(self._level, LASTING_LEVEL)
        while self._try(SHIFTS[self._level]) and self._level + 1 < len(SHIFTS):
            self._level += 1
        return 1 + self._level - first

    def _try(self, shift: float) -> int:
        """Returns how many pivots were lost."""
        queue, (own, *others) = self._queue, self._workers
        queue.reset(shift)
        if self._pool is None:
            return queue.work(own, self._deadline)
        helpers = []
        try:
            for worker in others:
                try:
                    helpers.append(self._pool.submit(queue.work, worker, None))
                except RuntimeError:  # the system has no more threads to give, and the others will manage
                    self._pool.shutdown(wait=False, cancel_futures=True)
                    self._pool = None
                    break
            lost = queue.work(own, self._deadline)
            # On a busy machine a helper may not have started yet. It has nothing left to do, and is not waited for.
            return lost + sum(helper.result() for helper in helpers if not helper.cancel())
        except BaseException:
            queue.cancel()
            wait(helpers)
            raise


def _schedule(work: Floats, subtree_work: Floats, parent: Ints) -> tuple[Ints, Ints, int]:
    """The arguments of a TaskQueue: batches of small subtrees, then the panels above them."""
    if work.sum() <= 2 * TASK_WORK:
        return np.arange(work.size, dtype=np.int32), np.array([0, work.size], np.int32), 1
    small = subtree_work <= TASK_WORK
    lower, upper = np.flatnonzero(small), np.flatnonzero(~small)
    # Sorting by the work below keeps descendants first, and interleaves the branches, which can run at once.
    upper = upper[np.argsort(subtree_work[upper], kind="stable")]
    sequence = np.concatenate([lower, upper])
    # A batch may end only where a small subtree does. Of those places, the first after each TASK_WORK is taken.
    may_end = np.flatnonzero(~(small[parent] & (parent >= 0))[sequence])
    batch = np.cumsum(work[sequence])[may_end] // TASK_WORK
    ends = may_end[np.diff(batch, prepend=0) > 0] + 1
    starts = np.unique(np.concatenate([[0, lower.size, work.size], ends]))
    return sequence.astype(np.int32), starts.astype(np.int32), int(np.searchsorted(starts, lower.size))
