"""Holding BLAS to one thread.

Kernels divide their own work among threads, in a way that does not depend on timing. A threaded BLAS under them would
oversubscribe the cores, and on the small blocks of a sparse factor it is slower than a single thread.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from threading import Lock
from typing import Any

from threadpoolctl import ThreadpoolController

from .blas_buffers import require_blas_buffers

# A BLAS that takes its threads from one of these OpenMP libraries keeps a setting for each calling thread.
OPENMP_LAYERS = ("openmp", "intel", "gnu")


@dataclass(eq=False)
class _Blas:
    get: Callable[[], int | None]
    set: Callable[[int], object]
    is_per_thread: bool


_lock = Lock()
_runs: list[object] = []  # the context of each run under way
_held: dict[_Blas, int] = {}  # the caller's own setting of each library that has one for the whole process


class single_threaded_blas:
    """A context. A setting of the whole process is restored only when the last of several concurrent runs ends."""

    def __enter__(self) -> None:
        self._own: dict[_Blas, int] = {}
        try:
            with _lock:
                _runs.append(self)
                for library in _libraries():
                    if (threads := library.get() or 1) > 1:
                        (self._own if library.is_per_thread else _held)[library] = threads
                        library.set(1)
            try:  # noqa: SIM105
                require_blas_buffers()
            except MemoryError:
                pass  # a small model needs no buffer; whatever does need one asks again
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        with _lock:
            if self in _runs:
                _runs.remove(self)
            for settings in (self._own,) if _runs else (self._own, _held):
                while settings:
                    library, threads = settings.popitem()
                    library.set(threads)


def find_libraries_again() -> None:
    """To be called when another BLAS may have been loaded. The search is too slow to repeat for every run."""
    _libraries.cache_clear()


@cache
def _libraries() -> list[_Blas]:
    """The controller sees only those that are loaded. SciPy's is, with `blas_buffers`."""
    return [_controls(library) for library in ThreadpoolController().select(user_api="blas").lib_controllers]


def _controls(library: Any) -> _Blas:
    """OpenBLAS's own two functions, where they can be had. The wrappers cost a fifth of a small re-solve."""
    is_per_thread = getattr(library, "threading_layer", None) in OPENMP_LAYERS
    if library.internal_api == "openblas" and not is_per_thread and hasattr(library, "_get_symbol"):
        get, set_ = (library._get_symbol(f"openblas_{verb}_num_threads") for verb in ("get", "set"))
        if get and set_:
            return _Blas(get, set_, False)
    return _Blas(library.get_num_threads, partial(_set, library), is_per_thread)


def _set(library: Any, threads: int) -> None:
    library.set_num_threads(threads)
    # Newer threadpoolctl ignores all other threads until this one lets go, and another may have to restore the setting.
    if release := getattr(library, "clear_controlling_thread", None):
        release()


def _forget_other_threads() -> None:
    """The child of a fork has none of the parent's other threads, one of which may have held the lock."""
    global _lock
    _lock = Lock()
    _runs.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
