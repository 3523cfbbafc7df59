"""An interior-point solver for linear programs, with a choice of preconditioners.

Public names load on first use, so that `ipmsolve --help` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

if TYPE_CHECKING:
    from .adapters.scipy import linprog as linprog
    from .analysis.iis import Conflict as Conflict
    from .analysis.iis import iis as iis
    from .analysis.relax import Relaxation as Relaxation
    from .analysis.relax import Shift as Shift
    from .analysis.relax import relax as relax
    from .driver.entry import solve as solve
    from .driver.live.solver import Solver as Solver
    from .errors import IpmsolveError as IpmsolveError
    from .errors import ModelError as ModelError
    from .errors import OptionError as OptionError
    from .errors import ReadError as ReadError
    from .errors import SolverFailure as SolverFailure
    from .formats.basis import read_basis as read_basis
    from .formats.basis import write_basis as write_basis
    from .formats.reading import read as read
    from .formats.reading import read_mps as read_mps
    from .formats.solution import read_solution as read_solution
    from .formats.solution import write_solution as write_solution
    from .formats.writing import write_model as write_model
    from .kkt.protocol import Effort as Effort
    from .kkt.protocol import NewtonSolver as NewtonSolver
    from .model import Model as Model
    from .options import Options as Options
    from .result import Basis as Basis
    from .result import Exact as Exact
    from .result import Iteration as Iteration
    from .result import Pivoting as Pivoting
    from .result import Ranging as Ranging
    from .result import Result as Result
    from .result import Status as Status

_HOMES = {
    "IpmsolveError": "errors",
    "ModelError": "errors",
    "OptionError": "errors",
    "ReadError": "errors",
    "SolverFailure": "errors",
    "read_basis": "formats.basis",
    "write_basis": "formats.basis",
    "read": "formats.reading",
    "read_mps": "formats.reading",
    "write_model": "formats.writing",
    "read_solution": "formats.solution",
    "write_solution": "formats.solution",
    "Effort": "kkt.protocol",
    "NewtonSolver": "kkt.protocol",
    "Model": "model",
    "Options": "options",
    "Basis": "result",
    "Exact": "result",
    "Iteration": "result",
    "Pivoting": "result",
    "Ranging": "result",
    "Result": "result",
    "Status": "result",
    "solve": "driver.entry",
    "Solver": "driver.live.solver",
    "Conflict": "analysis.iis",
    "iis": "analysis.iis",
    "Relaxation": "analysis.relax",
    "Shift": "analysis.relax",
    "relax": "analysis.relax",
    "linprog": "adapters.scipy",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f".{_HOMES[name]}", __name__), name))


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
