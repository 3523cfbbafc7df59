"""Nested dissection by METIS, in this process or in one that can be ended.

METIS holds the interpreter until it is done, so a long call would outlast the time limit and ignore Ctrl-C. Such a call
runs this file as a script instead, which is why it imports nothing from the package.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

POLL_SECONDS = 0.05


def nested_dissection(
    indptr: NDArray[np.int32], indices: NDArray[np.int32], seed: int, check: Callable[[], None], apart: bool
) -> NDArray[np.int32]:
    """An order of elimination for a symmetric graph, the same wherever it is computed. `check` raises to stop it."""
    check()
    answer = _ask_child(pickle.dumps((indptr, indices, seed)), check) if apart else None
    return _metis(indptr, indices, seed) if answer is None else np.frombuffer(answer, np.int32)


def _metis(indptr: NDArray[np.int32], indices: NDArray[np.int32], seed: int) -> NDArray[np.int32]:
    import pymetis

    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(indptr, indices), options=pymetis.Options(seed=seed))
    return np.asarray(order, np.int32)


def _ask_child(question: bytes, check: Callable[[], None]) -> bytes | None:
    """None if no child can do the work, as in an embedded interpreter."""
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    pipe = subprocess.PIPE
    try:
        # -P keeps this folder's modules from shadowing others.
        child = subprocess.Popen([sys.executable, "-P", __file__], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return None
    with child, ThreadPoolExecutor(1) as pool:
        try:
            exchange = pool.submit(child.communicate, question)
            while not wait([exchange], POLL_SECONDS).done:
                check()
        finally:
            child.kill()
    check()
    return exchange.result()[0] if child.returncode == 0 else None


if __name__ == "__main__":
    sys.stdout.buffer.write(_metis(*pickle.load(sys.stdin.buffer)).tobytes())
