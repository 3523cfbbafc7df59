"""Loading NumPy, SciPy and the solver, which on a small model is nearly all of the command's time."""

import gc
import sys
from functools import cache
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec

from ..kkt.table import solver_class
from .exits import uninterrupted

# SciPy copies every public name of NumPy, and so would load a Fortran parser and a test framework.
UNUSED_PARTS_OF_NUMPY = ("f2py", "testing")


@cache
def load_reader() -> None:
    """Imports make no garbage, so the collector pauses for them and never visits their objects, even at exit."""
    gc.disable()
    try:
        with uninterrupted():
            for part in UNUSED_PARTS_OF_NUMPY:
                _load_on_first_use("numpy", part)
            import_module("..formats.reading", __package__)
    finally:
        gc.freeze()
        gc.enable()


@cache
def load_solver(precond: str) -> None:
    """Load the code of a run and find its BLAS, once, so that no run's time includes that."""
    load_reader()
    with uninterrupted():
        import_module("..driver.entry", __package__)
        solver_class(precond)
        from ..runtime.threads import single_threaded_blas

        with single_threaded_blas():
            pass


def _load_on_first_use(package: str, part: str) -> None:
    name = f"{package}.{part}"
    parent = import_module(package)
    if name in sys.modules or not (spec := find_spec(name)) or not spec.loader:
        return
    spec.loader = LazyLoader(spec.loader)
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    setattr(parent, part, module)
