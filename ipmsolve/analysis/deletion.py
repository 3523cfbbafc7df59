"""The deletion filter: from an infeasible set of rows and bounds to one in which each is needed.

Each member in turn is left out, and a warm solve judges the rest. A feasible point shows that the member is needed,
and it stays so as the set shrinks. A ray lets it go, with every other member that the ray does not use.

That is a solve for each member. But the support of an extreme ray is irreducible (Gleeson and Ryan), and the rays of
the dual simplex method are extreme. So one test of rank usually settles all the members that are left.
"""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from ..driver.checks.verify import RAY_BACKWARD_ERROR, Conditions
from ..driver.live.solver import Solver
from ..errors import TimeLimitReached
from ..linalg._sparse import Csc
from ..linalg.lu._skeleton import skeleton
from ..model import CscArrays, Model
from ..problem import Problem
from ..result import Basis, Status
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Mask, max_abs

# A solve costs some passes over its problem, so that is built again once only this share of its rows is left.
REBUILD_SHARE = 0.5
# Entries of a computed ray below these shares of the largest are tried as zeros, which they are but for rounding.
NOISE_CUTS = (1e-12, 0.0)
# A model may hold conflicts at the level of its data's rounding beside the one that matters. So a first pass widens
# every row by this much, or by half of what the model's ray allows if that is less.
WIDENING = 1e-5
# A point must be much nearer to feasible than any point of the whole set can be, or it shows nothing. So it is held to
# this share of the residual that the model's ray proves, within these limits.
CLEARANCE, TOLERANCES = 1e-2, (1e-13, 1e-8)
# The search for a set with few rows ends after this many in turn were needed, or a long chain would take a solve each.
PATIENCE = 100
# Steps from the basis of the rows find the smallest sets. But there may be one for each row, each as costly as the
# longest row; beyond this product they start at the last ray.
SLACK_START_WORK = 2e7
# In the test of rank, a pivot or a bound's multiplier is no rounding if this share of its terms is left. It takes
# pivots of at least this share of the largest in their column.
SIGNIFICANT, PIVOT_THRESHOLD = 1e-6, 0.1

# Told how many members have been found needed, and how many there still are.
Progress = Callable[[int, int], object]


class Finding(Enum):
    FEASIBLE = auto()
    UNDECIDED = auto()


class DeletionFilter:
    """The members are the rows, then the lower bounds of the columns, then their upper bounds.

    `members` is replaced, never edited, and only by a set that a verified ray has shown to be infeasible. So it is the
    answer at whatever moment a limit or Ctrl-C ends the work.
    """

    def __init__(self, problem: Problem, ray: Floats, deadline: Deadline, report: Progress) -> None:
        self._problem, self._deadline, self._report = problem, deadline, report
        self._ray = ray.copy()  # the last one found
        used = np.diff(_rows_of(problem.a, ray != 0).indptr) > 0
        bounded = used & np.isfinite(problem.col_lower), used & np.isfinite(problem.col_upper)
        self.members: Mask = np.concatenate([ray != 0, *bounded])
        proof = Conditions(problem).infeasibility_margin(ray)
        self._widening = min(WIDENING, max(proof.value, 0.0) / (2 * float(np.abs(ray).sum())))
        self._tolerance = float(np.clip(CLEARANCE * proof.least_residual, *TOLERANCES))
        self.undecided = 0  # members that were kept because the rest was too near feasibility to judge

    def run(self) -> None:
        """Rows go first, while every bound can still stand in for them: a person would rather read bounds."""
        self._filter(self._part(self._problem.widened(self._widening)), np.zeros_like(self.members), rows_only=True)
        needed = np.zeros_like(self.members)
        part = self._filter(self._part(self._problem), needed, rows_only=True)
        self._filter(part, needed, rows_only=False)

    def _part(self, whole: Problem) -> "_Part":
        return _Part(whole, self.members, self._ray, self._deadline)

    def _filter(self, part: "_Part", needed: Mask, rows_only: bool) -> "_Part":
        """Judge the members that are not yet `needed`, and mark those that are. Returns the part last used."""
        rows, streak = part.whole.a.rows, 0
        doubtful = np.zeros_like(needed)

        def narrow(finding: Floats | Finding, judged: Mask) -> None:
            if not isinstance(finding, Finding):
                self.members = part.used_by(finding, judged, keep_bounds=rows_only)
                self._ray[part.rows] = finding
                if not rows_only:
                    needed[part.needed_by_rank(finding, self.members)] = True

        # The ray of an interior point uses every row that it can, and a basic one no more than it must.
        of_all = part.judge(self.members, self._tolerance)
        narrow(of_all, self.members)
        if of_all is Finding.FEASIBLE:  # so would any part be, whether or not the member left out is needed
            doubtful[:] = True
        while (open_ := (self.members & ~needed & ~doubtful)[: rows if rows_only else None]).any():
            if rows_only and streak == PATIENCE:
                break
            self._report(int((needed & self.members).sum()), int(self.members.sum()))
            if self.members[:rows].sum() <= REBUILD_SHARE * part.rows.size:
                part = self._part(part.whole)
            member, rest = int(open_.argmax()), self.members.copy()
            rest[member] = False
            finding = part.judge(rest, self._tolerance)
            needed[member], doubtful[member] = finding is Finding.FEASIBLE, finding is Finding.UNDECIDED
            streak = streak + 1 if isinstance(finding, Finding) else 0
            narrow(finding, rest)
        self.undecided = int((self.members & doubtful & ~needed).sum())
        return part


class _Part:
    """The rows of a set and their columns, as a model of their own in which members can be switched off."""

    def __init__(self, whole: Problem, members: Mask, ray: Floats, deadline: Deadline) -> None:
        a, self.whole, self._deadline = whole.a, whole, deadline
        self.rows = np.flatnonzero(members[: a.rows])
        matrix = _rows_of(a, members[: a.rows])
        columns = np.flatnonzero(np.diff(matrix.indptr))
        self._places = np.concatenate([self.rows, a.rows + columns, a.rows + a.columns + columns])
        row_bounds = whole.row_lower[self.rows], whole.row_upper[self.rows]
        bounds = *row_bounds, whole.col_lower[columns], whole.col_upper[columns]
        self._problem = Problem(matrix.take_columns(columns), np.zeros(columns.size), *bounds)
        self._solver = Solver(Model(self._problem.c, _arrays_of(self._problem.a), *bounds), threads=1)
        self._solver.basis = self._first_basis(ray[self.rows])

    def _first_basis(self, ray: Floats) -> Basis:
        """That of the rows, or one in which whatever has a multiplier in the ray is at its bound."""
        a = self._problem.a
        if a.rows * int(np.bincount(a.indices).max(initial=0)) <= SLACK_START_WORK:
            return Basis(["lower"] * a.columns, ["basic"] * a.rows)
        z, terms = Conditions(self._problem).reduced_costs(ray)
        columns = np.where(np.abs(z) <= SIGNIFICANT * terms, "basic", np.where(z > 0, "lower", "upper"))
        return Basis(columns.tolist(), np.where(ray > 0, "lower", "upper").tolist())

    def judge(self, members: Mask, tolerance: float) -> Floats | Finding:
        """A verified ray of these members, or what was found instead."""
        self._deadline.check()
        conditions = self._conditions(members)
        self._solver.set_row_bounds(*conditions.rows)
        self._solver.set_column_bounds(*conditions.columns)
        result = self._solver.solve(tol=tolerance, time_limit=self._deadline.seconds_left())
        if result.interrupted:
            raise KeyboardInterrupt
        if result.status == Status.TIME_LIMIT:
            raise TimeLimitReached
        if result.status == Status.INFEASIBLE and result.ray is not None:
            for cut in NOISE_CUTS:
                ray = np.where(np.abs(result.ray) > cut * max_abs(result.ray), result.ray, 0.0)
                if conditions.infeasibility_margin(ray).valid:
                    return ray
        return Finding.FEASIBLE if result.status == Status.OPTIMAL else Finding.UNDECIDED

    def used_by(self, ray: Floats, members: Mask, keep_bounds: bool) -> Mask:
        """Those of the `members` that the ray needs, with any bounds that are to be kept."""
        z, terms = Conditions(self._problem).reduced_costs(ray)
        used = np.zeros_like(members)
        # An entry of z at the level of rounding needs no bound, if the ray is valid without it.
        for noise in RAY_BACKWARD_ERROR * terms, 0.0:
            bounds = (terms > 0, terms > 0) if keep_bounds else (z > noise, z < -noise)
            used[self._places] = np.concatenate([ray != 0, *bounds]) & members[self._places]
            if self._conditions(used).infeasibility_margin(ray).valid:
                return used
        return members

    def needed_by_rank(self, ray: Floats, members: Mask) -> Mask:
        """Those of the `members` that every ray of them uses, if that is plain to see.

        A ray y has Aᵀy = 0 in the columns that have no bound among the members. If these have a rank of one less than
        the number of rows, every ray is a multiple of this one. Rows are weighted by y, so that one whose multiplier is
        only rounding adds nothing to the rank.
        """
        a, needed = self._problem.a, np.zeros_like(members)
        rows, lower, upper = np.split(members[self._places], [a.rows, a.rows + a.columns])
        if (lower & upper).any() or (rows != (ray != 0)).any():
            return needed
        free = _rows_of(a.scaled(ray, np.ones(a.columns)), rows).take_columns(np.flatnonzero(~(lower | upper)))
        if skeleton(free, PIVOT_THRESHOLD, SIGNIFICANT, self._deadline)[0].size == free.rows - 1:
            z, terms = Conditions(self._problem).reduced_costs(ray)
            needed[self._places] = np.concatenate([rows, z > SIGNIFICANT * terms, z < -SIGNIFICANT * terms])
        return needed & members

    def _conditions(self, members: Mask) -> Conditions:
        """With the bounds of these members, and no others."""
        part = self._problem
        rows, lower, upper = np.split(members[self._places], [part.a.rows, part.a.rows + part.a.columns])
        row_bounds = np.where(rows, part.row_lower, -np.inf), np.where(rows, part.row_upper, np.inf)
        col_bounds = np.where(lower, part.col_lower, -np.inf), np.where(upper, part.col_upper, np.inf)
        return Conditions(Problem(part.a, part.c, *row_bounds, *col_bounds))


def _arrays_of(a: Csc) -> CscArrays:
    return CscArrays(a.rows, a.indptr, a.indices, a.data)


def _rows_of(a: Csc, kept: Mask) -> Csc:
    return Csc(*_arrays_of(a).with_rows(kept))
