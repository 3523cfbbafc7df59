"""Loading NumPy, SciPy and the solver, which on a small model is nearly all of the command's time."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec

from .exits import uninterrupted

# The kernels take BLAS and LAPACK from these extension modules of scipy.linalg, and need nothing else of that package.
# Importing all of it would make the command take half as long again on a small model.
KERNEL_LIBRARIES = ("cython_blas", "cython_lapack")
# As it loads, OpenBLAS starts a thread for each core unless this says otherwise. A run holds it to one anyway.
BLAS_THREADS = "OPENBLAS_NUM_THREADS"


@contextmanager
def _loading() -> Iterator[None]:
    """Imports make no garbage, so the collector pauses for them and never visits their objects, even at exit."""
    gc.disable()
    is_ours = BLAS_THREADS not in os.environ
    os.environ.setdefault(BLAS_THREADS, "1")
    try:
        with uninterrupted():
            yield
    finally:
        if is_ours:
            del os.environ[BLAS_THREADS]
        gc.freeze()
        gc.enable()


@cache
def load_reader() -> None:
    # Accelerate, the BLAS of macOS, can be held to one thread only before it loads.
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    with _loading():
        import_module("..formats.reading", __package__)


@cache
def load_solver(precond: str) -> None:
    """Load the code of a run and find its BLAS, once, so that no run's time includes that."""
    load_reader()
    with _loading():
        for library in KERNEL_LIBRARIES:
            _load_without_package("scipy.linalg", library)
        import_module("..driver.entry", __package__)
        from ..kkt.protocol import load
        from ..runtime.threads import single_threaded_blas

        load(precond)
        with single_threaded_blas():
            pass


def _load_without_package(package: str, part: str) -> None:
    """An import finds a module that is already loaded, and then does not run the package around it.

    If this fails, as it may with another layout of SciPy, the ordinary import is left to do the work.
    """
    name, home = f"{package}.{part}", None if package in sys.modules else find_spec(package)
    spec = home and PathFinder.find_spec(name, home.submodule_search_locations)
    if name in sys.modules or not spec or not spec.loader:
        return
    try:
        module = sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError:
        sys.modules.pop(name, None)
