"""The deletion filter: from an infeasible set of rows and bounds to one in which each is needed.

Each member in turn is left out, and a warm simplex solve judges the rest. A feasible point shows that the member is
needed, and it stays so as the set shrinks. A ray lets it go, with every other member that the ray does not use.
"""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from ..driver.checks.reported_point import signed_duals
from ..driver.checks.verify import RAY_BACKWARD_ERROR, Conditions
from ..linalg._sparse import Csc
from ..model import CscArrays
from ..problem import Problem
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Mask, max_abs
from ..vertex.simplex import Outcome, Simplex

# A solve costs some passes over its problem, so that is built again once only this share of its rows is left.
REBUILD_SHARE = 0.5
# Entries of a computed ray below these shares of the largest are tried as zeros, which they are but for rounding.
NOISE_CUTS = (1e-12, 0.0)
# A point counts as feasible at this primal residual, which is the default tolerance.
FEASIBLE = 1e-8
# A model may hold conflicts at the level of its data's rounding beside the one that matters. So a first pass widens
# every row by this much, or by half of what the model's ray allows if that is less.
WIDENING = 1e-5


class Finding(Enum):
    FEASIBLE = auto()
    UNDECIDED = auto()


class DeletionFilter:
    """The members are the rows, then the lower bounds of the columns, then their upper bounds.

    `members` is replaced, never edited, and only by a set that a verified ray has shown to be infeasible. So it is the
    answer at whatever moment a limit or Ctrl-C ends the work.
    """

    def __init__(self, problem: Problem, ray: Floats, deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline
        used = np.diff(_rows_of(problem.a, ray != 0).indptr) > 0
        bounded = used & np.isfinite(problem.col_lower), used & np.isfinite(problem.col_upper)
        self.members: Mask = np.concatenate([ray != 0, *bounded])
        margin = Conditions(problem).infeasibility_margin(ray).value
        self._widening = min(WIDENING, margin / (2 * float(np.abs(ray).sum())))
        self.undecided = 0  # members that were kept because the rest was too near feasibility to judge

    def run(self, report: Callable[[int, int], object]) -> None:
        """`report` is told how many members have been found needed, and how many there still are."""
        exact, room = self._problem, self._widening
        widened = replace(exact, row_lower=exact.row_lower - room, row_upper=exact.row_upper + room)
        self._filter(widened, report, rows_only=True)
        self._filter(exact, report, rows_only=False)

    def _filter(self, problem: Problem, report: Callable[[int, int], object], rows_only: bool) -> None:
        """Rows go first, while every bound can still stand in for them: a person would rather read bounds."""
        rows, self.undecided = problem.a.rows, 0
        needed = np.zeros_like(self.members)
        needed[rows:] = rows_only
        part = _Part(problem, self.members, self._deadline)
        # The ray of an interior point uses every row that it can, and a basic one no more than it must.
        self._narrow(part, part.judge(self.members), self.members, keep_bounds=True)
        while (open_ := self.members & ~needed).any():
            self._deadline.check()
            report(int((needed & self.members).sum()), int(self.members.sum()))
            if self.members[:rows].sum() <= REBUILD_SHARE * part.rows.size:
                part = _Part(problem, self.members, self._deadline)
            member, rest = int(open_.argmax()), self.members.copy()
            rest[member] = False
            finding = part.judge(rest)
            needed[member] = not self._narrow(part, finding, rest, keep_bounds=member < rows)
            self.undecided += finding is Finding.UNDECIDED

    def _narrow(self, part: "_Part", finding: Floats | Finding, judged: Mask, keep_bounds: bool) -> bool:
        if isinstance(finding, Finding):
            return False
        self.members = part.used_by(finding, judged, keep_bounds)
        return True


class _Part:
    """The rows of a set and their columns, as a problem of their own in which members can be switched off."""

    def __init__(self, problem: Problem, members: Mask, deadline: Deadline) -> None:
        a, self._deadline = problem.a, deadline
        self.rows = np.flatnonzero(members[: a.rows])
        matrix = _rows_of(a, members[: a.rows])
        columns = np.flatnonzero(np.diff(matrix.indptr))
        self._places = np.concatenate([self.rows, a.rows + columns, a.rows + a.columns + columns])
        row_bounds = problem.row_lower[self.rows], problem.row_upper[self.rows]
        col_bounds = problem.col_lower[columns], problem.col_upper[columns]
        self._problem = Problem(matrix.take_columns(columns), np.zeros(columns.size), *row_bounds, *col_bounds)
        self._conditions = Conditions(self._problem)
        self._lower, self._upper = _stacked_bounds(self._problem)
        self._simplex = Simplex(self._problem, deadline)

    def judge(self, members: Mask) -> Floats | Finding:
        """A verified ray of these members, or what was found instead."""
        self._switch(members)
        finding = self._solve(self._simplex)
        if finding is Finding.UNDECIDED:
            # Finer steps are slower, so they are taken on a copy.
            finer = Simplex(self._problem, self._deadline)
            finer.form = self._simplex.form
            finer.start_from(self._simplex.basis)
            while finding is Finding.UNDECIDED and finer.refine():
                finding = self._solve(finer)
        return finding

    def used_by(self, ray: Floats, members: Mask, keep_bounds: bool) -> Mask:
        """Those of the `members` that the ray needs, with any bounds that are to be kept."""
        z, terms = self._conditions.reduced_costs(ray)
        used = np.zeros_like(members)
        # An entry of z at the level of rounding needs no bound, if the ray is valid without it.
        for noise in RAY_BACKWARD_ERROR * terms, 0.0:
            bounds = (terms > 0, terms > 0) if keep_bounds else (z > noise, z < -noise)
            used[self._places] = np.concatenate([ray != 0, *bounds]) & members[self._places]
            self._switch(used)
            if self._conditions.infeasibility_margin(ray).valid:
                return used
        return members

    def _switch(self, members: Mask) -> None:
        """Give the conditions and the simplex steps the bounds of these members, and no others."""
        m, n = self.rows.size, self._problem.a.columns
        on = members[self._places]
        lower = np.where(on[: m + n], self._lower, -np.inf)
        upper = np.where(np.concatenate([on[:m], on[m + n :]]), self._upper, np.inf)
        old_lower, old_upper = _stacked_bounds(self._conditions.problem)
        for k in np.flatnonzero((lower != old_lower) | (upper != old_upper)).tolist():
            self._simplex.set_bounds(k - m if k >= m else n + k, lower[k], upper[k])
        self._conditions = Conditions(
            Problem(self._problem.a, self._problem.c, lower[:m], upper[:m], lower[m:], upper[m:])
        )

    def _solve(self, simplex: Simplex) -> Floats | Finding:
        outcome, conditions = simplex.solve(), self._conditions
        if outcome == Outcome.OPTIMAL and conditions.primal_residual(simplex.values()[0]) <= FEASIBLE:
            return Finding.FEASIBLE
        if outcome == Outcome.INFEASIBLE:
            y = signed_duals(conditions, simplex.ray)
            for cut in NOISE_CUTS:
                ray = np.where(np.abs(y) > cut * max_abs(y), y, 0.0)
                if conditions.infeasibility_margin(ray).valid:
                    return ray
        return Finding.UNDECIDED


def _stacked_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """The lower and the upper bounds, rows first."""
    return np.concatenate([problem.row_lower, problem.col_lower]), np.concatenate(
        [problem.row_upper, problem.col_upper]
    )


def _rows_of(a: Csc, kept: Mask) -> Csc:
    return Csc(*CscArrays(a.rows, a.indptr, a.indices, a.data).with_rows(kept))
