"""The table of Newton-system solvers. `--precond`, its help and the conformance test all follow from it."""

from difflib import get_close_matches
from typing import NamedTuple

from ..errors import OptionError


class Preconditioner(NamedTuple):
    solver: str  # "module:Class" within ipmsolve.kkt, imported only when chosen
    summary: str


PRECONDITIONERS = {
    "auto": Preconditioner("auto:AutoSolver", "whatever is expected to be fastest; recovers from a failure"),
    "chol": Preconditioner("direct.chol:CholeskySolver", "exact sparse factorisation at every iteration"),
    "ichol": Preconditioner("splitting.ichol:IncompleteCholeskySolver", "CG with no-fill incomplete Cholesky"),
    "lu": Preconditioner("splitting.lu:SplittingSolver", "the Oliveira-Sorensen splitting preconditioner"),
    "hybrid": Preconditioner("splitting.hybrid:HybridSolver", "ichol first, then lu"),
    "gill-m1": Preconditioner("gill.preconditioners:M1Solver", "SYMMLQ with the diagonal M1"),
    "gill-m2": Preconditioner("gill.preconditioners:M2Solver", "SYMMLQ with the block-diagonal M2, from a basis"),
    "gill-m3": Preconditioner("gill.preconditioners:M3Solver", "SYMMLQ with M3, which also removes V"),
    "gill-m4": Preconditioner("gill.preconditioners:M4Solver", "SYMMLQ with M4, from the LU factors of the basis"),
    "gill-md": Preconditioner("gill.preconditioners:MDSolver", "SYMMLQ with the diagonal MD, which needs no basis"),
    "bunch-parlett": Preconditioner("gill.bunch_parlett:BunchParlettSolver", "SYMMLQ with an indefinite factorisation"),
    "lowrank": Preconditioner("lowrank.solver:LowRankSolver", "factorisations alternate with CG on a corrected factor"),
}
ALIASES = {"m1": "gill-m1", "m2": "gill-m2", "m3": "gill-m3", "m4": "gill-m4"}


def canonical_name(name: str) -> str:
    """The table's name for `name`, or an OptionError that suggests the nearest."""
    key = ALIASES.get(name, name)
    if key in PRECONDITIONERS:
        return key
    nearest = get_close_matches(name.lower(), [*PRECONDITIONERS, *ALIASES], n=1)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(PRECONDITIONERS)}"
    raise OptionError(f"unknown preconditioner {name!r}; {advice}")
