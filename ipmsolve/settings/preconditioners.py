"""The table of Newton-system solvers. `--precond`, its help and the conformance test all follow from it."""

from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

from ..errors import OptionError


class Preconditioner(NamedTuple):
    solver: str  # "module:Class" within ipmsolve.kkt, imported only when chosen
    summary: str


PRECONDITIONERS = {
    "auto": Preconditioner("auto:AutoSolver", "whatever is expected to be fastest; recovers from a failure"),
    "chol": Preconditioner("direct.chol:CholeskySolver", "exact sparse factorisation at every iteration"),
    "diagonal": Preconditioner("splitting.diagonal:DiagonalSolver", "CG with the diagonal of the normal matrix"),
    "ichol": Preconditioner("splitting.ichol:IncompleteCholeskySolver", "CG with no-fill incomplete Cholesky"),
    "sparsified": Preconditioner("splitting.sparsified:SparsifiedSolver", "CG with a factor of the heavy columns"),
    "lu": Preconditioner("splitting.lu:SplittingSolver", "the Oliveira-Sorensen splitting preconditioner"),
    "hybrid": Preconditioner("splitting.hybrid:HybridSolver", "ichol first, then lu"),
    "gill-m1": Preconditioner("gill.preconditioners:M1Solver", "SYMMLQ with the diagonal M1"),
    "gill-m2": Preconditioner("gill.preconditioners:M2Solver", "SYMMLQ with the block-diagonal M2, from a basis"),
    "gill-m3": Preconditioner("gill.preconditioners:M3Solver", "SYMMLQ with M3, which also removes V"),
    "gill-m4": Preconditioner("gill.preconditioners:M4Solver", "SYMMLQ with M4, from the LU factors of the basis"),
    "gill-md": Preconditioner("gill.preconditioners:MDSolver", "SYMMLQ with the diagonal MD, which needs no basis"),
    "bunch-parlett": Preconditioner("gill.bunch_parlett:BunchParlettSolver", "SYMMLQ with an indefinite factorisation"),
    "lowrank": Preconditioner("lowrank.solver:LowRankSolver", "factorisations alternate with CG on a corrected factor"),
    "block": Preconditioner("surveyed.block:BlockSolver", "QMR with the block inverse, from incomplete Cholesky"),
    "ssor": Preconditioner("surveyed.ssor:SsorSolver", "QMR with Freund and Jarre's block SSOR"),
    "bh-p1": Preconditioner("surveyed.battermann:P1Solver", "SYMMLQ with Battermann and Heinkenschloss's P1"),
    "bh-p2": Preconditioner("surveyed.battermann:P2Solver", "SYMMLQ with their P2, which decouples the blocks"),
    "bh-p3": Preconditioner("surveyed.battermann:P3Solver", "SYMMLQ with their P3, which gives the reduced Hessian"),
}
ALIASES = {"m1": "gill-m1", "m2": "gill-m2", "m3": "gill-m3", "m4": "gill-m4"}


def canonical_name(name: object) -> str:
    """The table's name for `name`, or an OptionError that suggests the nearest.

    A user's own solver, given as a class or as "MODULE:CLASS", is loaded and checked here, and named the second way.
    """
    if isinstance(name, type | partial) or (isinstance(name, str) and ":" in name):
        from .own import own_name

        return own_name(name)
    if not isinstance(name, str):
        raise OptionError(f"precond must be a name, or a subclass of ipmsolve.NewtonSolver, not {name!r}")
    key = ALIASES.get(name, str(name))
    if key in PRECONDITIONERS:
        return key
    nearest = get_close_matches(name.lower(), [*PRECONDITIONERS, *ALIASES], n=1)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(PRECONDITIONERS)}"
    raise OptionError(f"unknown preconditioner {name!r}; {advice}")


def own_traceback(error: object) -> str | None:
    """The traceback of an exception that came out of a user's own solver or its module; None for any other."""
    return getattr(error, "own_traceback", None)
