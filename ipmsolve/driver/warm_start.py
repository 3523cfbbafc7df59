"""What a run starts from. A `Solver` keeps one of these, and each run leaves in it what the next can use."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..options import Options
from ..problem import Problem
from ..result import Basis
from ..runtime._deadline import Deadline
from ..runtime.clocks import Stopwatch
from .findings import Findings
from .patience import Patience

if TYPE_CHECKING:
    from ..vertex.form import Revision
    from ..vertex.simplex import Outcome, Report, Simplex


def copied(basis: Basis) -> Basis:
    """Its lists may be a caller's, who may change them."""
    return Basis(list(basis.columns), list(basis.rows))


class HeadStart(NamedTuple):
    """Steps that were taken before the ladder is climbed."""

    stopwatch: Stopwatch
    outcome: Outcome | BaseException


class WarmStart:
    """The basis is held in words until steps are taken from it, and from then on in a tableau, with its factors."""

    def __init__(self, basis: Basis | None = None) -> None:
        self.is_used = True  # whether the next run is to start from here, or only to leave its basis
        self.setbacks = 0  # how many of the last runs in a row gave up the steps and solved afresh
        self._iterations = 0  # of the last run that had any
        self.head_start: HeadStart | None = None
        self.assign(basis)

    def assign(self, basis: Basis | None) -> None:
        self._words = basis
        self.simplex: Simplex | None = None

    def return_to(self, basis: Basis) -> None:
        """Like `assign`, but the matrix stays scaled."""
        self._words = basis

    @property
    def has_basis(self) -> bool:
        return bool(self._words or self.simplex)

    def resume(self, problem: Problem, deadline: Deadline, report: Report | None = None) -> Simplex:
        """The tableau, at the basis and with the bounds and costs of `problem`."""
        if self.head_start and self.simplex:
            if isinstance(self.head_start.outcome, BaseException):
                raise self.head_start.outcome
        elif self.simplex:
            self.simplex.resume(problem, deadline, report)
        else:
            from ..vertex.simplex import Simplex

            self.simplex = Simplex(problem, deadline, report)
        if self._words:
            self.simplex.start_from(self._words)
            self._words = None
        return self.simplex

    def first_outcome(self, options: Options) -> Outcome:
        """Of the steps after `resume`. Under `--method simplex` there is no other method to give way to."""
        if self.head_start and not isinstance(self.head_start.outcome, BaseException):
            return self.head_start.outcome
        assert self.simplex
        self.simplex.patience = None if options.method == "simplex" else Patience(self.setbacks, self._iterations)
        return self.simplex.solve()

    def revise(self, revision: Revision) -> None:
        """Follow a change of the matrix. New columns are nonbasic and new rows basic."""
        if not self.has_basis or (self.simplex and not self._words and self.simplex.revise(revision)):
            return
        old = self._words or (self.simplex and self.simplex.basis)
        assert old
        columns = [old.columns[j] for j in revision.columns.tolist()]
        rows = [old.rows[i] for i in revision.rows.tolist()]
        columns += ["free"] * (revision.a.columns - len(columns))  # which goes to the bound that is nearest to 0
        self.assign(Basis(columns, rows + ["basic"] * (revision.a.rows - len(rows))))

    def remember(self, best: Findings, iterations: int) -> None:
        """At the end of a run. A stop may have come in the middle of a step, so only the words are kept then."""
        self._iterations = iterations or self._iterations
        if best.steps and best.steps[0] is best.basis and not best.stop:
            self._words, self.simplex = None, best.steps[1]
        elif best.basis:
            self.assign(copied(best.basis))
        elif best.stop and self.simplex:
            self.assign(self._words or self.simplex.basis)
