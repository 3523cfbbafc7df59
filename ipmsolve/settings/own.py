"""A user's own subclass of NewtonSolver: finding it, naming it, and telling its faults from ours."""

import inspect
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, reduce
from importlib import import_module, invalidate_caches
from traceback import TracebackException
from types import ModuleType

from ..errors import OptionError, SolverFailure, TimeLimitReached
from . import parameters
from .spec import Nameable


class OwnName(str):
    """MODULE:CLASS, and then :NAME=VALUE for each parameter that is given.

    It also holds the class, since one that was made in a function cannot be found by its name. In JSON and in a
    pickle it is the plain string.
    """

    solver: type
    parameters: dict[str, object]

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def own_name(given: str | type | partial[object]) -> OwnName:
    """The name for a class, a `partial` of one with keywords, or such a name as text. Raises OptionError."""
    if isinstance(given, OwnName):
        return given
    if isinstance(given, str):
        module, path, *settings = given.split(":")
        place = f"{module}:{path}"
        solver = _checked(_find(place), place)
        values = parameters.parse(solver, settings)
    else:
        bound = partial(given)  # of a partial, this too has the class itself
        place = f"{bound.func.__module__}:{getattr(bound.func, '__name__', bound.func)}"
        solver, values = _checked(bound.func, place), bound.keywords
        if bound.args:
            raise OptionError(f"the parameters of {place!r} must be given as keywords")
    parameters.require_known(solver, values)
    name = OwnName(":".join([place, *parameters.spell(values)]))
    name.solver, name.parameters = solver, values
    return name


def _checked(found: object, name: str) -> type:
    if not (isinstance(found, type) and issubclass(found, Nameable)):
        raise OptionError(f"{name!r} is not a subclass of ipmsolve.NewtonSolver")
    if inspect.isabstract(found):
        missing = sorted(vars(found)["__abstractmethods__"])
        raise OptionError(f"{name!r} must define {' and '.join(map(repr, missing))}")
    return found


def _find(name: str) -> object:
    module_name, _, path = name.partition(":")
    if module_name.endswith(".py") or not all(map(str.isidentifier, f"{module_name}.{path}".split("."))):
        raise OptionError(f"{name!r} is not MODULE:CLASS; for the class Mine in ./my/own.py, write 'my.own:Mine'")
    module = _import(module_name)
    try:
        return reduce(getattr, path.split("."), module)
    except AttributeError:
        raise OptionError(f"{getattr(module, '__file__', None) or module_name!r} has no class {path!r}") from None


def _import(name: str) -> ModuleType:
    """Look in the current folder first, as `python -m` does."""
    folder = os.getcwd()
    sys.path.insert(0, folder)
    invalidate_caches()
    try:
        with blamed():
            return import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):  # and not one that the user's module imports
            raise OptionError(f"there is no module {name!r}, in the current folder or installed") from None
        raise
    finally:
        sys.path.remove(folder)
        # It stays within reach of the module's later imports, but can no longer hide an installed package.
        if folder not in sys.path:
            sys.path.append(folder)


@contextmanager
def blamed(*callers: str) -> Iterator[None]:
    """Give an exception its `own_traceback`, unless it is one of those that end a run with a status.

    The frames of this file and of the files `callers` are left out.
    """
    try:
        yield
    except (SolverFailure, TimeLimitReached, MemoryError):
        raise
    except Exception as error:
        report = TracebackException.from_exception(error)
        passage = (__file__, *callers, inspect.getfile(import_module), "<frozen importlib")
        report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(passage)]
        vars(error)["own_traceback"] = "".join(report.format()).rstrip()
        raise
