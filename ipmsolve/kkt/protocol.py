"""The seam between the interior-point method and every way of solving its Newton system

    [ -D  Aᵀ ] [dx]   [r1]
    [  A  E  ] [dy] = [r2]        (Oliveira and Sorensen, section 2.4)

D and E are diagonal and not negative. D is 0 exactly on free columns, and E exactly on equality rows. A may have
dependent rows and dependent free columns: the system is then singular, and any one solution will do.

A solve need not be exact. It reports what it leaves of each block,

    error1 = r1 + D dx - Aᵀdy,        error2 = r2 - A dx - E dy.

An error of up to t·√D_j in column j, or t·√E_i in row i, can be charged to that variable's complementarity product,
which it moves by about t·√μ; the equations of feasibility then hold exactly. The caller does so, and only what is left
over spoils dual or primal feasibility. `Tolerance` says how much of each kind is acceptable.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import import_module

import numpy as np

from ..linalg._sparse import Csc
from ..options import Options
from ..runtime._deadline import Deadline
from ..runtime._team import Team
from ..runtime.arrays import Floats, Ints, Mask, max_abs
from ..runtime.clocks import Stopwatch
from ..runtime.lazy import lazy
from ..settings.preconditioners import PRECONDITIONERS
from ..settings.spec import Nameable


@dataclass(frozen=True)
class System:
    """What stays fixed during a run. `a` has at least one row and one column; some may be empty."""

    a: Csc
    free: Mask  # the columns with D = 0
    equality: Mask  # the rows with E = 0


@dataclass(frozen=True)
class Context:
    """What a solver may use of the run around it."""

    options: Options = field(default_factory=Options)
    threads: int = 1  # how many it may keep busy; BLAS itself is held to one
    deadline: Deadline = field(default_factory=Deadline)
    stopwatch: Stopwatch = field(default_factory=Stopwatch)

    @lazy
    def team(self) -> Team:
        """The native threads that the run's kernels share."""
        return Team(self.threads)


@dataclass(frozen=True)
class Progress:
    """Where the outer method stands when it passes new diagonals."""

    iteration: int  # 0 for the starting point, where the diagonals are 0 or 1
    mu: float
    error: float  # the largest of the relative primal residual, dual residual and gap


@dataclass(frozen=True)
class Tolerance:
    """A solve is done when |error1| <= centrality·√D + dual and |error2| <= centrality·√E + primal, entry by entry.

    If `relative` is set, a Krylov method instead reduces the 2-norm of its own system's residual by that factor.
    """

    centrality: float
    primal: float
    dual: float
    relative: float | None = None

    def columns(self, d: Floats) -> Floats:
        """The most that each entry of error1 may be."""
        return self.centrality * np.sqrt(d) + self.dual

    def rows(self, e: Floats) -> Floats:
        """The most that each entry of error2 may be."""
        return self.centrality * np.sqrt(e) + self.primal


@dataclass(frozen=True)
class Solution:
    """The caller's buffers for one solve. The solver overwrites all four."""

    dx: Floats
    dy: Floats
    error1: Floats
    error2: Floats

    @classmethod
    def empty(cls, a: Csc) -> "Solution":
        return cls(np.zeros(a.columns), np.zeros(a.rows), np.zeros(a.columns), np.zeros(a.rows))

    def measure(self, a: Csc, d: Floats, e: Floats, r1: Floats, r2: Floats) -> None:
        """Set the two errors from dx and dy, for a solver that does not get them on its way."""
        self.error1[:] = r1 + d * self.dx - a.tdot(self.dy)
        self.error2[:] = r2 - a.dot(self.dx) - e * self.dy

    def excess(self, tolerance: Tolerance, d: Floats, e: Floats) -> float:
        """The largest ratio of an error to its allowance; infinite if any is NaN."""
        worst = max_abs(np.concatenate([self.error1 / tolerance.columns(d), self.error2 / tolerance.rows(e)]))
        return np.inf if np.isnan(worst) else worst


@dataclass(frozen=True)
class Effort:
    """What one solve took."""

    steps: int  # Krylov steps, those of abandoned attempts included; 0 for a direct solve
    converged: bool  # if not, the solution is the best that was found, and the caller decides what it is worth


class NewtonSolver(Nameable, ABC):
    """Told the diagonals once in each iteration, then asked for one or more solves.

    Any method may raise SolverFailure when it cannot go on, and whatever `context.deadline` raises.
    """

    # What solved the current iteration, as `--precond` spells it. Read after the iteration's last solve.
    name: str

    def __init__(self, system: System, context: Context) -> None:
        self.system, self.context = system, context
        self.factorizations = 0  # exact Cholesky or LDLᵀ factorisations so far
        self.note: str | None = None  # a change of method and its reason; the caller clears it when it has shown it
        self.counts: dict[str, float] = {}  # the `work` of the current iteration, by name; the caller clears it too
        # Under `auto`, about the multiply-adds of an iteration with a factor: a lower bound if that is plainly dear,
        # and infinity if it does not fit. It is known from construction, so the caller may first try another method.
        self.direct_cost = 0.0

    @abstractmethod
    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        """Take new diagonals. The caller leaves them unchanged until just before the next update."""

    @abstractmethod
    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        """Solve for one right-hand side, which is left unchanged."""

    def solves_per_update(self) -> float:
        """How many solves cost as much as one update, by operation counts. It sets the number of correctors."""
        return 0.0

    def basic_columns(self) -> Ints | None:
        """The columns of [A I] in the solver's basis, if it keeps one. Crossover starts from them."""
        return None


def create(name: str, system: System, context: Context) -> NewtonSolver:
    """The solver that `Options.precond` names: one of the table's, or the user's own."""
    return load(name)(system, context)


def load(name: str) -> Callable[[System, Context], NewtonSolver]:
    """What makes that solver, with its code imported."""
    if name in PRECONDITIONERS:
        return _plug_in(PRECONDITIONERS[name].solver)
    return partial(_plug_in("own:OwnSolver"), name)


@cache
def _plug_in(path: str) -> Callable[..., NewtonSolver]:
    """The class at "module:Class" within this package. Solvers depend on the seam, and it knows only their names."""
    module, _, name = path.partition(":")
    found: Callable[..., NewtonSolver] = getattr(import_module(f".{module}", __package__), name)
    return found
