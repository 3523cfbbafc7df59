"""Runs independent pieces of an ordering at once. Each spends its time in kernels that release the GIL."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

from ...runtime._deadline import Deadline

T = TypeVar("T")
# While it waits, the caller looks this often at the time limit and for Ctrl-C.
POLL_SECONDS = 0.02


class _Recall(Deadline):
    """The deadline of the helpers. It comes when their caller, who alone can see Ctrl-C, leaves."""

    def now(self) -> None:
        super().__init__(0)


def side_by_side(tasks: Sequence[Callable[[Deadline], T]], threads: int, deadline: Deadline) -> list[T]:
    """The results of the tasks, in their order, which is also that in which they start."""
    if min(threads, len(tasks)) <= 1:
        return [task(deadline) for task in tasks]
    recall, pool = _Recall(), ThreadPoolExecutor(threads)
    try:
        try:
            futures = [pool.submit(task, recall) for task in tasks]
        except RuntimeError:  # the system has no more threads to give
            pool.shutdown(cancel_futures=True)
            return side_by_side(tasks, 1, deadline)
        while True:
            deadline.check()
            done, running = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not running:
                return [future.result() for future in futures]
    finally:
        recall.now()
        pool.shutdown(cancel_futures=True)
