"""When `--precond lowrank` corrects its factor instead of computing a new one, and how many steps it then allows."""

from math import sqrt

from ...linalg._sparse import Csc
from ...options import Options
from ..direct.formulation import Formulation

# The paper's early stage lasts while the error is at least this.
EARLY_ERROR = 0.1
# In it, the paper allows 7 steps for q = 6, and 5 for q = 20 and 40.
LARGE_Q, SMALL_Q_STEPS, LARGE_Q_STEPS = 20, 7, 5

# A solve takes about rate·κ**GROWTH steps, for the bound κ of (23). Theory allows √κ, but few eigenvalues lie near the
# bounds. The rate starts at this, and follows the solves of the run.
GROWTH, FIRST_RATE = 1 / 3, 2.0
# Costs in sparse multiply-adds, for each row and column: of choosing Q and preparing a solve, and of one step.
SETUP_PASSES, STEP_PASSES = 40.0, 8.0
# Solving for one column of V, as a share of a forward and a backward solve.
THIN_SOLVE = 0.15
# A factorisation is charged this share of its one-thread cost, since it gains from threads and wide vectors and a step
# does not. The share is fixed, so that the iterates do not depend on `--threads`.
FACTOR_SHARE = 0.6


class AlternateSchedule:
    """The paper's: each factor serves its own iteration and the next."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.may_reuse = False

    def factored(self, iteration: int) -> None:
        # The weights of the starting point are all 1, which says nothing of those that follow.
        self.may_reuse = iteration > 0

    def step_limit(self, bound: float, error: float) -> int:
        """The steps that each solve of this iteration may take, or 0 to factor instead."""
        options = self._options
        if error < EARLY_ERROR:
            return options.lowrank_late_steps
        return options.lowrank_early_steps or (SMALL_Q_STEPS if options.lowrank_q < LARGE_Q else LARGE_Q_STEPS)

    def solved(self, steps: int, converged: bool) -> None:
        self.may_reuse = False


class DynamicSchedule:
    """Reuses a factor while the next iteration is expected to cost less than the mean of those that it has served.

    Iterations get dearer as the factor ages, so this rule makes the mean cost of an iteration least.
    """

    def __init__(self, options: Options, a: Csc, formulation: Formulation) -> None:
        self._options, self._rate = options, FIRST_RATE
        self._solves = 1 if options.method == "newton" else 2 + (options.correctors or 0)
        size, triangular = a.rows + a.columns, formulation.symbolic.solve_cost
        self._exact_cost = FACTOR_SHARE * formulation.update_cost + self._solves * formulation.solve_cost
        self._step_cost = triangular + 2 * a.nonzeros + STEP_PASSES * size
        # Each solve applies the preconditioner once more than it steps.
        self._setup_cost = THIN_SOLVE * min(options.lowrank_q, size) * triangular
        self._setup_cost += SETUP_PASSES * size + self._solves * self._step_cost
        self.may_reuse = False

    def factored(self, iteration: int) -> None:
        self._spent, self._served = self._exact_cost, 1
        self.may_reuse = iteration > 0 and self._steps_for(self._exact_cost) >= FIRST_RATE
        # A high rate fades, or one bad solve would prevent the later ones that could correct it.
        self._rate = min(self._rate, sqrt(self._rate * FIRST_RATE))

    def step_limit(self, bound: float, error: float) -> int:
        """The steps that each solve of this iteration may take, or 0 to factor instead."""
        options, self._difficulty = self._options, bound**GROWTH
        asked = options.lowrank_early_steps if error >= EARLY_ERROR else None
        limit = min(asked or options.lowrank_late_steps, int(self._steps_for(self._exact_cost)))
        if not self._rate * self._difficulty <= min(self._steps_for(self._spent / self._served), limit):
            return 0
        self._spent, self._served = self._spent + self._setup_cost, self._served + 1
        return limit

    def solved(self, steps: int, converged: bool) -> None:
        self._spent += steps * self._step_cost
        self.may_reuse &= converged
        needed = max(steps, 1) * (1 if converged else 2)
        self._rate = sqrt(self._rate * needed / self._difficulty)

    def _steps_for(self, cost: float) -> float:
        """The steps of each solve in an iteration of this cost."""
        return (cost - self._setup_cost) / (self._solves * self._step_cost)
