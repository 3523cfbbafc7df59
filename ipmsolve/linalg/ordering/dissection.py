"""Nested dissection by METIS, in this process or in one that can be ended.

METIS holds the interpreter until it is done, so a long call would outlast the time limit and ignore Ctrl-C. Such a call
runs this file as a script instead, which is why it imports nothing from the package.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

POLL_SECONDS = 0.05


def nested_dissection(
    indptr: NDArray[np.int32], indices: NDArray[np.int32], seed: int, check: Callable[[], None], apart: bool
) -> NDArray[np.int32] | None:
    """An order of elimination for a symmetric graph, the same wherever it is computed; None if METIS fails.

    `check` raises to stop it.
    """
    check()
    child = _start_child() if apart else None
    try:
        answer = _ask(child, pickle.dumps((indptr, indices, seed)), check) if child else _metis(indptr, indices, seed)
    except (MemoryError, RuntimeError, ImportError):  # all three are how a lack of memory shows
        return None
    # The kernels index with the order unchecked, and anything in the child may have written to its output.
    size = indptr.size - 1
    if len(answer) != 4 * size:
        return None
    order = np.frombuffer(answer, np.int32)
    return order if np.array_equal(np.sort(order), np.arange(size)) else None


def _metis(indptr: NDArray[np.int32], indices: NDArray[np.int32], seed: int) -> bytes:
    import pymetis

    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(indptr, indices), options=pymetis.Options(seed=seed))
    return np.asarray(order, np.int32).tobytes()


def _start_child() -> "subprocess.Popen[bytes] | None":
    """None if there can be no child, as in an embedded interpreter."""
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    pipe = subprocess.PIPE
    try:
        # -P keeps this folder's modules from shadowing others.
        return subprocess.Popen([sys.executable, "-P", __file__], 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return None


def _ask(child: "subprocess.Popen[bytes]", question: bytes, check: Callable[[], None]) -> bytes:
    """What the child writes; nothing if it fails."""
    assert child.stdin
    with child:
        try:
            rest = memoryview(question)
            while rest:
                rest = rest[child.stdin.write(rest) :]
            while True:
                check()
                with suppress(subprocess.TimeoutExpired):
                    answer = child.communicate(timeout=POLL_SECONDS)[0]
                    return b"" if child.returncode else answer
        except OSError:
            return b""
        finally:
            child.kill()


if __name__ == "__main__":
    sys.stdout.buffer.write(_metis(*pickle.load(sys.stdin.buffer)))
