"""Which path is the cheapest, where a factor is dear. All is in multiply-adds, and each path heeds a limit on them.

The price of `chol` is known from its analysis, and those of the others only by running them. `sparsified` goes first,
and keeps the work until an iteration costs as much as a direct one. `lu` is dear to begin and then, near the optimum,
often far cheaper than either. So it gets trials on credit: it is paid the price of the path that it replaced for each
iteration, and leaves when it has overdrawn a few such prices, which bounds what a lost trial wastes.
"""

from math import inf, sqrt
from typing import TypeAlias, cast
from weakref import WeakSet

from .direct.path import DirectPath
from .protocol import NewtonSolver, Progress
from .splitting.lu import SplittingSolver
from .splitting.sparsified import SparsifiedSolver

# One multiply-add of an iterative path is worth this many of the direct one, which gains more from threads and needs
# fewer iterations.
ITERATIVE_WEIGHT = 1.5
# An iteration that was cut short is taken to need this many times what it had.
UNFINISHED = 2.0
# A run is late when its error is below this. A basis then changes little from one iteration to the next.
LATE_ERROR = 1e-2
# `lu` is tried when the factor in use costs this much for each nonzero, row and column of A, or late the second ...
HIGH_STAKE, LATE_STAKE = 5000.0, 400.0
# ... or a whole iteration this many times as much. Steps alone are less of a sign that a basis would be cheap.
STEPS_RATIO = 4.0
# The lower stake is for `sparsified` alone: where the heavy columns fail, the model is degenerate, and a basis is dear
# too. And so many iterations must seem to be left, by the fall of the error over the last two.
FEWEST_LEFT = 5
# The prices that `lu` may overdraw, and the direct iterations that `sparsified` may save up for a hard one of its own.
CREDIT = 2.0
# Where steps make up most of a price, it is about to rise. After its first iteration `lu` is then paid this much more.
RISE = 3.0
# After a lost trial, the next waits for a price this many times higher; or for the run to become late; or for an error
# this many times smaller, if trials have wasted no more than this share of all the work.
HIGHER_PRICE, SMALLER_ERROR, WASTE_SHARE = 2.0, 100.0, 0.1

Iterative: TypeAlias = SparsifiedSolver | SplittingSolver
Switch: TypeAlias = tuple[str, str]  # a path, and the reason for taking it


class Race:
    def __init__(self, direct: DirectPath) -> None:
        self._direct = direct
        self._progress: Progress | None = None
        self._solver: Iterative | None = None  # the one at work, unless that is `chol`
        self._mark = 0.0  # its work when it was last given a limit
        self._stops_for_lu = False  # whether that limit is the price at which `lu` gets a trial
        self._limited: WeakSet[Iterative] = WeakSet()
        self._home, self._price = "sparsified", 0.0  # what `lu` replaced, and the work of an iteration there
        self._credit = self._pay = 0.0  # of `lu`
        self._savings = 0.0  # of `sparsified`
        self._errors = 0.0, 0.0  # at the last two iterations
        self._spent = self._wasted = 0.0
        self._lost_price, self._lost_error = 0.0, inf  # of the last trial that was lost

    def between_iterations(self, path: str, progress: Progress) -> Switch | None:
        """Settle the last iteration, which `path` finished, and say if another should have the next."""
        if self._progress is None:
            return None
        self._errors = self._errors[1], self._progress.error
        self._progress = progress
        work = self._solver.work - self._mark if self._solver else self._direct.cost
        self._spent += work
        if path == "lu":
            self._credit += self._pay - work
            return None
        if path == "chol":
            return self._choose(path, work, work)
        direct = self._direct.least / ITERATIVE_WEIGHT
        self._savings = min(max(self._savings + direct - work, 0.0), CREDIT * direct)
        return self._choose(path, work, cast(SparsifiedSolver, self._solver).update_work)

    def allow(self, path: str, solver: NewtonSolver, progress: Progress) -> None:
        """Give the solver its limit for the rest of this iteration."""
        self._progress = progress
        self._solver = None if path == "chol" else cast(Iterative, solver)
        if self._solver:
            for_chol = self._direct.least / ITERATIVE_WEIGHT + self._savings
            for_lu = STEPS_RATIO * self._least_stake(path)
            self._mark, self._stops_for_lu = self._solver.work, for_lu < for_chol
            self._solver.work_limit = self._mark + (self._credit if path == "lu" else min(for_chol, for_lu))
            self._limited.add(self._solver)

    def end(self) -> None:
        """Lift the limits: accuracy decides from now on."""
        for solver in self._limited:
            solver.work_limit = inf

    def is_spent(self) -> bool:
        return self._solver is not None and self._solver.work >= self._solver.work_limit

    def after_overrun(self, path: str, cause: str) -> Switch | None:
        """Who is to finish an iteration in which `path` reached its limit. None is the same, with a higher limit."""
        if path == "lu":
            return self.lose_trial(), f"lu is dearer: {cause}"
        solver = cast(SparsifiedSolver, self._solver)
        self._spent, self._savings = self._spent + solver.work - self._mark, 0.0
        price = max(UNFINISHED * (solver.work_limit - self._mark), solver.update_work)
        if self._stops_for_lu and ITERATIVE_WEIGHT * solver.update_work < self._direct.least:
            return self._trial(path, price, solver.update_work)  # nothing has shown that the whole factor is cheaper
        return self._choose(path, price, solver.update_work)

    def after_inaccuracy(self) -> None:
        """`lu` takes over from `sparsified`, and has `chol` to beat."""
        self._direct.costs_over(self._direct.cost)  # a sample's bound is too low a price
        price = self._direct.cost / ITERATIVE_WEIGHT
        self._trial("chol", price, price)

    def lose_trial(self) -> str:
        """Returns the path to go back to."""
        assert self._progress
        self._wasted += (CREDIT + 1) * self._price
        self._lost_price, self._lost_error = self._price, self._progress.error
        return self._home

    def _choose(self, path: str, price: float, factor_work: float) -> Switch | None:
        """An iteration on `path` costs `price`, of which its factor takes `factor_work`."""
        switch = None
        if path != "chol" and not self._direct.costs_over(ITERATIVE_WEIGHT * (price - self._savings)):
            path, _ = switch = "chol", "sparsified is dearer than a whole factor"
        if path == "chol":
            price = factor_work = self._direct.cost / ITERATIVE_WEIGHT
        if max(factor_work, price / STEPS_RATIO) < self._least_stake(path):
            return switch
        return self._trial(path, price, factor_work)

    def _trial(self, path: str, price: float, factor_work: float) -> Switch:
        self._pay = price if 2 * factor_work >= price else RISE * price
        self._home, self._price, self._credit = path, price, (CREDIT + 1) * price
        return "lu", f"an iteration of {path} costs {price:.1e} multiply-adds, and a basis may be cheaper"

    def _least_stake(self, path: str) -> float:
        """The cost of a factor on `path` at which `lu` gets a trial. At the starting point no basis stands out."""
        assert self._progress
        error = self._progress.error
        if not self._progress.iteration:
            return inf
        fall = sqrt(min(error / self._errors[0], 1.0)) if self._errors[0] else 1.0
        lasts = path == "sparsified" and error * fall**FEWEST_LEFT > self._direct.context.options.tol
        usual = (LATE_STAKE if error < LATE_ERROR and lasts else HIGH_STAKE) * self._direct.size
        is_later = error < self._lost_error / SMALLER_ERROR and self._wasted <= WASTE_SHARE * self._spent
        if is_later or error < LATE_ERROR <= self._lost_error:
            return usual
        return max(usual, HIGHER_PRICE * self._lost_price)
