"""Simplex steps from any basis to an optimal one, or to a ray.

The dual method reaches feasibility and the primal method optimality. Each may shift costs or bounds on its way, so they
take turns until refined values show that the basis is optimal for the true ones.
"""

from collections.abc import Callable
from enum import Enum, auto
from math import inf
from typing import NamedTuple

import numpy as np

from ..linalg.lu._condition import condition_estimate
from ..problem import Problem
from ..result import Basis
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Ints
from ._sides import basis_words, carry_over, keeps_basis, rest, rounded_multipliers, rounded_values, take_words
from ._tableau import Sides, Stops, Tableau
from ._triangular import crash_basis
from .crash import complete_basis
from .form import Revision, TableauForm
from .methods._dual import DualSimplex
from .methods._method import Method
from .methods._primal import PrimalSimplex

# Told the stage, the pivots so far, and how many variables the stage has yet to deal with.
Report = Callable[[str, int, int], object]
# Told how many variables are infeasible, it gives the work at which to ask again. If that is spent, the steps end.
Patience = Callable[["Simplex", int], float]


class Precision(NamedTuple):
    """How fine the steps look. Sizes are those of the scaled problem; `Tableau` and `LU` explain the fields."""

    least_pivot: float
    noise: float
    refined: bool
    dependence: float


# The first suits ordinary models. The second resolves whatever doubles can state, and is many times slower.
PLAIN, CAREFUL = Precision(1e-9, 1e-15, False, 1e-11), Precision(0.0, 1e-28, True, 1e-16)
# The feasibility tolerance at the start, primal and dual. It is to hold in the problem's own units too, but is cut by
# no more than this factor for that.
TOLERANCE, MOST_CUT = 1e-9, 1e-3
# A round of refinement makes the tolerance this share of the largest violation that is left, but no less than this.
REFINEMENT, LEAST_TOLERANCE = 1e-3, 1e-22
# A tolerance below this is lost in the rounding of plain steps.
PLAIN_LIMIT = 1e-14
# The first turn perturbs by this many tolerances. Later ones halve it, since taking it back is what causes them.
PERTURBATION = 128.0
MOST_TURNS = 24
# In the first phase of the dual method a free variable has these bounds, so wide that it soon becomes basic.
FREE_BOX = 1e3
# Steps are given up as cycling after this many for each variable, and this many more.
STEPS_PER_VARIABLE, SPARE_STEPS = 20, 1000
# Multiply-adds between two reports, and for each variable between two looks at the count of steps.
REPORT_WORK, CHECK_WORK = 5e8, 1e5


class Outcome(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    FAILED = auto()  # the work allowed is spent, or the steps go round in circles


class Simplex:
    """Keeps its basis from one `solve` to the next; the first is that of the rows. No outcome here is verified."""

    ray: Floats  # row multipliers after INFEASIBLE, and a direction of the columns after UNBOUNDED

    def __init__(self, problem: Problem, deadline: Deadline, report: Report | None = None) -> None:
        self.form = form = TableauForm(problem)
        self.tableau = t = Tableau(form.a, deadline)
        t.side[: form.columns] = np.where(form.cost[: form.columns] < 0, Sides.upper, Sides.lower)
        self._tolerances_of: Floats | None = None  # the units for which the tableau has the first tolerances
        self._is_refined = False  # whether the tableau is as an optimal outcome left it
        self._condition: tuple[object, float] = None, 0.0  # the age of the factors, and the estimate for them
        self._begin(deadline, report)

    def resume(self, problem: Problem, deadline: Deadline, report: Report | None = None) -> None:
        """Begin another run, from the last basis and its factors. The problem must have the same matrix."""
        self.form.load(problem)
        self._begin(deadline, report)

    def _begin(self, deadline: Deadline, report: Report | None) -> None:
        t, form = self.tableau, self.form
        t.begin(deadline)
        self.deadline, self._report = deadline, report
        if self._tolerances_of is not form.primal_unit:
            self._tolerances_of = form.primal_unit
            t.set_tolerances(TOLERANCE, MOST_CUT * TOLERANCE, form.primal_unit, form.dual_unit)
        self._outcome: Outcome | None = None
        self.patience: Patience | None = None
        self._is_crashed = self._is_out_of_patience = False
        self._set_precision(PLAIN)

    def revise(self, revision: Revision) -> bool:
        """Follow a change of the matrix; `resume` must come next. If that is refused, `basis` is still the old one.

        New columns are nonbasic and new rows basic. The weights stay, and so do the factors if B is the same.
        """
        old = self.tableau
        if not (keeps_basis(old, revision) and self.form.revise(revision)):
            return False
        self.tableau = Tableau(self.form.a, self.deadline, old.basis.lu if old.y.size == revision.a.rows else None)
        carry_over(old, self.tableau, revision)
        self._is_refined = False
        return True

    def crash(self) -> None:
        """Take a first basis. It is far from optimal, so the dual method will have a first phase."""
        form = self.form
        self.tableau.side[form.columns :] = Sides.lower
        self.assign(crash_basis(form.a, form.lower, form.upper, form.cost))
        self._is_crashed = True

    def start_from(self, basis: Basis) -> None:
        """Take a basis of the right lengths. Words that do not suit the bounds are put right, and so is its rank."""
        t = self.tableau
        take_words(t, basis)
        self.restore()
        basic = np.flatnonzero(t.side == Sides.basic).astype(np.int32)
        if basic.size != self.form.a.rows:
            t.side[basic] = Sides.lower
            basic = complete_basis(self.form.a, basic, np.ones(basic.size), self.deadline)
        self.assign(basic)

    def assign(self, basic: Ints) -> None:
        self._is_refined = False
        self.tableau.assign(basic, self._precision.dependence)

    def rest_at(self, basis: Basis) -> bool:
        """Take a basis as it is, however ill-conditioned, and find its solution. False if it cannot be factored."""
        self._set_precision(CAREFUL)
        self.start_from(basis)
        self.restore()
        self.tableau.refresh(True, True)
        return not self.tableau.basis.repairs

    def refine(self) -> bool:
        """Prepare another `solve`, after an outcome that failed its check. False if nothing is left to try.

        The solution is known to twice the precision, so magnifying its violations, as iterative refinement does, is the
        same as shrinking the tolerances. An outcome with none to magnify, or a false ray, came from a doubtful pivot.
        """
        if self._is_out_of_patience:
            return False
        if self._outcome == Outcome.OPTIMAL and self._shrink_tolerances():
            return True
        was_plain = self._precision is PLAIN
        self._set_precision(CAREFUL)
        return was_plain

    def tolerate(self, primal: float, dual: float) -> None:
        """Widen the tolerances of the side that the last ray came from, to these in the problem's own units."""
        t, form, self._tolerances_of = self.tableau, self.form, None
        if self._outcome == Outcome.INFEASIBLE:
            np.maximum(t.primal_tolerance, primal / form.primal_unit, out=t.primal_tolerance)
        else:
            np.maximum(t.dual_tolerance, dual / form.dual_unit, out=t.dual_tolerance)

    def _shrink_tolerances(self) -> bool:
        t, shrunk, self._tolerances_of = self.tableau, False, None
        signs = [t.side == Sides.lower, t.side == Sides.upper, t.side == Sides.superbasic]
        primal = np.maximum(t.lower - t.value, t.value - t.upper)
        dual = np.select(signs, [-t.reduced, t.reduced, np.abs(t.reduced)])
        for tolerances, violations in (t.primal_tolerance, primal), (t.dual_tolerance, dual):
            if (wanted := REFINEMENT * violations.max()) >= LEAST_TOLERANCE:
                np.minimum(tolerances, wanted, out=tolerances)
                shrunk = True
                if wanted < PLAIN_LIMIT:
                    self._set_precision(CAREFUL)
        return shrunk

    def _set_precision(self, precision: Precision) -> None:
        t, self._precision = self.tableau, precision
        t.least_pivot, t.noise, t.refined, t.basis.lu.dependence = precision

    def solve(self, most_work: float = inf) -> Outcome:
        """`most_work` is in multiply-adds, and counts from the first call."""
        self._outcome = self._take_turns(most_work)
        self._is_refined = self._outcome is Outcome.OPTIMAL
        return self._outcome

    def _take_turns(self, most_work: float) -> Outcome:
        t = self.tableau
        most_steps = t.steps + STEPS_PER_VARIABLE * t.side.size + SPARE_STEPS
        if self._is_crashed:
            self._is_crashed = False
            self._reach_dual_feasibility(most_work, most_steps)
        for turn in range(MOST_TURNS):
            infeasible, improving = self._infeasibilities(is_likely_optimal=turn > 0 or self._outcome is not None)
            if not infeasible and not improving:
                return Outcome.OPTIMAL
            method = (DualSimplex if infeasible else PrimalSimplex)(t, max(PERTURBATION / 2 ** (turn // 2), 2.0))
            stop = self._run(method, most_work, most_steps)
            if stop == Stops.ray:
                return self._take_ray(method.culprit)
            if stop == Stops.paused:
                break
        return Outcome.FAILED

    def _infeasibilities(self, is_likely_optimal: bool) -> tuple[int, int]:
        """For the true bounds and costs. Plain values can start the steps, but only refined ones can end them."""
        t, form = self.tableau, self.form
        changed = rest(t, form.lower, form.upper, form.cost)
        values, reduced_costs = changed if self._is_refined and not t.refined else (True, True)
        self._is_refined = False
        if (values or reduced_costs) and not (is_likely_optimal or t.refined):
            t.refresh(values, reduced_costs, refined=False)
            if any(counts := t.infeasibilities()):
                return counts
        t.refresh(values, reduced_costs)
        return t.infeasibilities()

    def _reach_dual_feasibility(self, most_work: float, most_steps: int) -> None:
        """With 0 for each bound and a box for each missing one, the objective is the dual infeasibility."""
        t, form = self.tableau, self.form
        self.restore()
        t.refresh(True, True, refined=False)
        no_lower, no_upper = form.lower == -inf, form.upper == inf
        if t.infeasibilities()[0] and np.where(t.reduced > 0, no_lower, no_upper)[abs(t.reduced) > TOLERANCE].any():
            width = np.where(no_lower & no_upper, FREE_BOX, 1.0)
            rest(t, -width * no_lower, width * no_upper, form.cost)
            t.refresh(True, False, refined=False)
            self._run(DualSimplex(t, PERTURBATION), most_work, most_steps)

    def is_optimal(self) -> bool:
        """Solve, and tell whether that ended at an optimum."""
        return self.solve() == Outcome.OPTIMAL

    def restore(self) -> None:
        """Take back every shift, and put the nonbasic variables where their sides say."""
        self._is_refined = False
        rest(self.tableau, self.form.lower, self.form.upper, self.form.cost)

    def report(self, stage: str, remaining: int) -> None:
        if self._report:
            self._report(stage, self.pivots, remaining)

    @property
    def pivots(self) -> int:
        return self.tableau.pivots

    @property
    def basis(self) -> Basis:
        return basis_words(self.tableau, self.form.rows)

    def condition(self) -> float:
        """An estimate of the condition number of the scaled basis, in the 1-norm."""
        basis = self.tableau.basis
        if self._condition[0] != (age := (basis.lu, basis.lu.factorizations, basis.lu.updates)):
            self._condition = age, condition_estimate(basis)
        return self._condition[1]

    def values(self) -> tuple[Floats, Floats]:
        """x, and the activities of the rows."""
        return self.form.parts(rounded_values(self.tableau, self.form.primal_unit))

    def multipliers(self) -> tuple[Floats, Floats]:
        """The reduced costs of the columns, and y."""
        return self.form.parts(rounded_multipliers(self.tableau, self.form.dual_unit))

    def _run(self, method: Method, most_work: float, most_steps: int) -> int:
        t, stage = self.tableau, "dual simplex" if isinstance(method, DualSimplex) else "primal simplex"
        stop, next_report = Stops.paused, 0.0
        while stop == Stops.paused and t.work < most_work and t.steps < most_steps:
            if t.work >= next_report:
                self.report(stage, method.remaining)
                next_report = t.work + REPORT_WORK
            pause = self.patience(self, method.remaining) if self.patience and method.remaining else inf
            if pause <= t.work:
                self._is_out_of_patience = True
                break
            stop = method.run(min(most_work, pause, next_report, t.work + CHECK_WORK * t.side.size))
        return stop

    def _take_ray(self, culprit: int) -> Outcome:
        t, form = self.tableau, self.form
        if t.side[culprit] == Sides.basic:
            sign = 1.0 if t.value[culprit] > t.upper[culprit] else -1.0
            self.ray = sign * t.ray[: form.rows] * form.dual_unit[form.columns : form.columns + form.rows]
            return Outcome.INFEASIBLE
        self.ray = form.parts(-np.sign(t.reduced[culprit]) * t.ray * form.primal_unit)[0]
        self.restore()
        t.refresh(True, False)
        return Outcome.UNBOUNDED
