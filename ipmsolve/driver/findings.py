"""What the rungs hand on: the best point, basis and ray so far, all of the model as read, as a minimisation."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..errors import SolverFailure, TimeLimitReached, is_out_of_memory
from ..result import Basis, Exact, Ranging, Status
from .ledger import IterationLimitReached, StoppedByCallback

if TYPE_CHECKING:
    from ..runtime.arrays import Floats
    from ..vertex.simplex import Simplex
    from .checks.judge import Judged
    from .checks.rays import Ray
    from .pipeline import ReducedPoint

# What ends a run from outside: the status that it gives, and its cause in words.
STOPS: dict[type[BaseException], tuple[Status, str]] = {
    IterationLimitReached: (Status.ITERATION_LIMIT, "the iteration limit was reached"),
    TimeLimitReached: (Status.TIME_LIMIT, "the time limit was reached"),
    StoppedByCallback: (Status.INTERRUPTED, "stopped by the callback"),
    KeyboardInterrupt: (Status.INTERRUPTED, "interrupted"),
}


class Stop(NamedTuple):
    """A limit, Ctrl-C, or a lack of memory or of indices. No rung is climbed after one."""

    status: Status
    cause: str
    by_keyboard: bool = False
    advice: str | None = None

    @classmethod
    def of(cls, error: BaseException) -> Stop:
        """Raises `error` again if it is none of those."""
        if is_out_of_memory(error):
            return cls(Status.STALLED, "out of memory", advice="--method pdhg needs the least")
        if isinstance(error, SolverFailure):
            return cls(Status.STALLED, str(error))
        if type(error) not in STOPS:
            raise error
        return cls(*STOPS[type(error)], isinstance(error, KeyboardInterrupt))


class Findings(NamedTuple):
    status: Status | None = None  # optimal, infeasible or unbounded, once that is verified
    message: str | None = None  # what to tell the user, if the status and the ray do not say it
    point: Judged | None = None  # the one with the least error
    reduced: ReducedPoint | None = None  # the same before postsolve, if it is an optimum of rung 1
    feasible: Floats | None = None  # some x that is feasible within the tolerance
    ray: Ray | None = None  # the proof of the status; without a status, a marginal one
    basis: Basis | None = None  # where the last simplex steps ended, verified or not
    steps: tuple[Basis, Simplex] | None = None  # such a basis with its tableau, for a `Solver` to go on with
    vertex: bool = False  # whether `point` is optimal, and is the basic solution of `basis`
    condition: float | None = None  # of that basis
    ranging: Ranging | None = None
    exact: Exact | None = None  # in the model's own sense
    converged: bool = False  # whether the method met the tolerance on the problem that it was given
    failure: str | None = None  # why the solver of Newton systems gave up, if it did
    stop: Stop | None = None
    warnings: tuple[str, ...] = ()

    @property
    def error(self) -> float:
        return self.point.error if self.point else float("inf")

    @property
    def is_open(self) -> bool:
        """Whether the status is still to be found."""
        return not (self.status or self.stop)

    def with_point(self, point: Judged) -> Findings:
        """An optimum beats a marginal ray."""
        if point.passes:
            return self._replace(status=Status.OPTIMAL, point=point, ray=None)
        return self._replace(point=point) if point.error <= self.error else self

    def with_ray(self, ray: Ray | None) -> Findings:
        return self if ray is None else self._replace(status=None if ray.marginal else ray.status, ray=ray)

    def with_warning(self, warning: str) -> Findings:
        return self._replace(warnings=(*self.warnings, warning))
