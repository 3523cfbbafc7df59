"""What the pipeline asks of a method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from ...problem import Problem
from ...runtime.arrays import Floats, Ints
from ..ledger import Run

if TYPE_CHECKING:
    from ...presolve.dual import Dual


class Candidate(NamedTuple):
    """A point for the judge."""

    x: Floats
    y: Floats
    far_out: bool = False


class Method(ABC):
    """Works on `problem`, or on its dual. Either way its points and its log are those of `problem`."""

    def __init__(self, run: Run, problem: Problem, phase: str, dualize: bool) -> None:
        self._run, self._problem, self._phase = run, problem, phase
        self._dual: Dual | None = None
        self.least_error = inf
        self.diverging = False
        self.failure: str | None = None  # why it gave up, if it can tell
        if dualize:
            from ...presolve import dual

            with run.context.stopwatch.phase("presolve"):
                self._dual = dual.Dual(problem)
            self._problem = self._dual.problem

    @abstractmethod
    def candidates(self, accuracy: float) -> Iterator[Candidate]:
        """Go on until it stalls, yielding a point when that is accurate enough to be judged, or diverging.

        The caller may leave, and call again.
        """

    @abstractmethod
    def best(self) -> Candidate | None:
        """The point with the least error so far."""

    def basic(self) -> Ints | None:
        """The columns of [A I] in its basis, if it keeps one of the primal."""
        return None

    def _candidate(self, x: Floats, y: Floats, far_out: bool = False) -> Candidate:
        return Candidate(*(self._dual.to_primal(x, y) if self._dual else (x, y)), far_out)
