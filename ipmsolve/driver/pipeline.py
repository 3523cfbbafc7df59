"""One pass of a problem through presolve and the methods, and back."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ..presolve.rounds import Presolved, presolve
from ..problem import Problem
from ..runtime.arrays import Floats, Ints
from .ledger import Run
from .methods.base import Candidate as Candidate
from .methods.base import Method
from .methods.choice import methods


class ReducedPoint(NamedTuple):
    """A pair of the presolved problem, with the solver's basis there if it keeps one. Crossover is cheapest on it."""

    presolved: Presolved | None
    x: Floats
    y: Floats
    basic: Ints | None


class Attempt:
    """Offers points of `problem` for the caller to judge. It can be left and taken up again."""

    def __init__(self, run: Run, problem: Problem, phase: str, use_presolve: bool) -> None:
        self._run, self.problem = run, problem
        self.presolved: Presolved | None = None
        self._method: Method | None = None  # stays None if presolve finds that there is no optimum
        self._methods: Iterator[Method] = iter(())
        self._last: Candidate | None = None  # what was last offered, before postsolve
        self._earlier: tuple[float, Candidate | None] = inf, None  # the best of the methods that have ended
        if use_presolve:
            with run.context.stopwatch.phase("presolve"):
                self.presolved = presolve(problem, run.context.deadline)
            if self.presolved is None:
                return
            problem = self.presolved.problem
        self._methods = methods(run, problem, phase)

    @property
    def least_error(self) -> float:
        return min(self._earlier[0], self._method.least_error if self._method else inf)

    @property
    def diverging(self) -> bool:
        return bool(self._method and self._method.diverging)

    @property
    def failure(self) -> str | None:
        """Why the method gave up, if it can tell."""
        return self._method.failure if self._method else None

    def candidates(self, accuracy: float) -> Iterator[Candidate]:
        """Go on until the last method stalls, yielding each point that is accurate enough to judge, or diverging."""
        method = self._method or next(self._methods, None)
        while method:
            self._method = method
            yield from map(self._restore, method.candidates(accuracy))
            if method := next(self._methods, None):
                self._earlier = self.least_error, self._best()

    def best(self) -> Candidate | None:
        """The point with the least error so far."""
        return self._restore(best) if (best := self._best()) else None

    def last_offer(self) -> ReducedPoint:
        """The last candidate, before postsolve."""
        assert self._method and self._last
        return ReducedPoint(self.presolved, self._last.x, self._last.y, self._method.basic())

    def _best(self) -> Candidate | None:
        method, (error, earlier) = self._method, self._earlier
        return method.best() if method and method.least_error <= error else earlier

    def _restore(self, candidate: Candidate) -> Candidate:
        self._last = candidate
        if not self.presolved:
            return candidate
        with self._run.context.stopwatch.phase("postsolve"):
            return Candidate(*self.presolved.postsolve(candidate.x, candidate.y), candidate.far_out)
