"""How many threads a run may use, and holding BLAS to one of them.

Kernels divide their own work among threads, in a way that does not depend on timing. A threaded BLAS under them would
oversubscribe the cores, and on the small blocks of a sparse factor it is slower than a single thread.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any

import scipy.linalg.cython_blas  # noqa: F401  (the controller sees only libraries that are already loaded)
from threadpoolctl import ThreadpoolController

_lock = Lock()
_limits: list[Any] = []  # one for each run under way; the first remembers the caller's own setting


def thread_count(asked: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(asked or cores, cores)


@cache
def _controller() -> Any:
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The setting is the whole process's, so it is restored only when the last of several concurrent runs ends."""
    with _lock:
        _limits.append(None if _limits else _controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if limit := _limits.pop():
                limit.restore_original_limits()
