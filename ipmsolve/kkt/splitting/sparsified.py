"""`--precond sparsified`: CG on the normal equations, preconditioned by an exact factor of the heavy columns alone.

Split A into its heaviest columns H and the light ones L. The preconditioner is

    H W_H Hᵀ + diag(L W_L Lᵀ) + E.

With no heavy column that is the diagonal, and with all of them the matrix itself. Near the optimum, CG needs only a few
steps once H has every column that is among the m heaviest of [A I], and may need thousands until then. Such a
*spanning* factor is far sparser than the whole one, but can still be dear, and the diagonal may do to the end. So it is
bought when the steps of an iteration are about to cost more. Until then H is *partial*: as large as a small share of
their work pays for.
"""

from math import ceil, inf

import numpy as np

from ...errors import SolverFailure, WorkLimitReached
from ...linalg.krylov._operator import Operator
from ...linalg.ordering.choice import minimum_degree_cost
from ...linalg.products._gram import Gram
from ...runtime.arrays import Floats, Longs
from ...settings.spec import MAX_COUNT
from ..counts import add
from ..direct.estimate import least_factor_cost
from ..protocol import Context, Effort, Progress, Solution, System, Tolerance
from .diagonal import inverse_diagonal
from .heavy import LAYOUT, HeavyFactor
from .lu import SOLVES_PER_UPDATE
from .normal import OUTER_PRODUCTS, NormalSolver, set_weights

# The solves of an iteration. Their steps are expected to grow as they last did, but by no more than this factor.
SOLVES, MOST_GROWTH = 3, 2.5
# The first spanning factor has the columns among the heaviest so many times m, and each later one this many times more.
FIRST_SPAN, SPAN_GROWTH = 1.05, 1.35
# A solve is expected to take this many steps with the first, and with a later one this share of what it took before.
SPANNING_STEPS, STEPS_LEFT = 8, 0.4
# Its price is first asked for when CG costs this many times the asking, and the next one's at this many times its own.
ASKING_RATIO, NEXT_RATIO = 2.0, 1.5
# A partial factor is to cost this share of the steps, and grows by no more than this factor of its columns at a time.
PARTIAL_SHARE, MOST_STRIDE = 0.2, 1.5
# A factor that turns out this many times dearer than was meant is given up, or cut to this share of its columns.
OVERRUN, RETREAT = 2.5, 0.7
# A solve is abandoned for a larger factor when it has cost this many times what was expected, or than these steps.
PATIENCE, FEW_STEPS = 2.5, 40
# It gets another turn with the same factor if it is within this factor of its tolerance.
NEARLY_SOLVED = 10.0
# At the starting point no column is heavier than another, so a larger factor helps little, and the steps may be these.
START_STEPS = 400
# A solve is abandoned at most so often. If the factor has still not grown enough, memory does not let it.
MOST_RETRIES = 12


class SparsifiedSolver(NormalSolver):
    """`update_work` is that of the last factor, or of the one that would have taken `work` past `work_limit`.

    `work_limit` may be changed at any time. `heavy` counts the columns of H.
    """

    name = "sparsified"
    hopeless = "CG with the factor of the heavy columns no longer converges", "try --precond hybrid"

    def __init__(self, system: System, context: Context) -> None:
        a = system.a
        self._weights = np.empty(a.columns)
        super().__init__(system, context, self._weights, np.arange(a.rows, dtype=np.int32))
        self.work_limit, self.update_work, self.heavy = inf, 0.0, 0
        lengths = np.diff(a.indptr)
        self._squares, self._linking = a.squared(), np.flatnonzero(lengths > 1)  # the others add only to the diagonal
        # A column's weight counts times its mean square. The sum would favour the long ones, which cause the fill.
        self._sizes = self._squares.tdot(np.ones(a.rows)) / np.maximum(lengths, 1)
        self._product_work = 2 * a.nonzeros + a.columns
        links = float(lengths[self._linking].mean()) - 1 if self._linking.size else 1.0
        # So many columns link the rows as a forest does, with next to no fill. That is the first partial factor.
        self._forest, self._forest_work = ceil(a.rows / links), LAYOUT * minimum_degree_cost(a.rows, 2 * a.rows)
        self._count, self._span = 0, 0.0  # the columns of the last partial factor; 0 if there is no spanning one
        # The work of an iteration at which to ask for the price of the next spanning factor.
        self._next_price = ASKING_RATIO * minimum_degree_cost(a.rows, int(a.rows * links * (links + 1)))
        self._next_price += SOLVES * SPANNING_STEPS * self._product_work
        self._steps: list[int] = []  # of each solve since the update
        self._mean_steps = inf  # of the iteration before
        self._expected = 0.0  # the work of this iteration's solves, if H were to stay as it is

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        if self._steps and self._arguments[2].iteration:  # the starting point is solved for more accurately
            before, self._mean_steps = self._mean_steps, sum(self._steps) / len(self._steps)
            growth = min(max(self._mean_steps / max(before, 1), 1), MOST_GROWTH)
            self._expected = SOLVES * self._mean_steps * growth * self.step_work
        self._arguments: tuple[Floats, Floats, Progress] = d, e, progress
        self._steps = []
        super().update(d, e, progress)
        if not self._span and self.work + self._expected > self.work_limit:
            raise WorkLimitReached("its steps are about to take long")

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        steps = steps_before = 0  # in all, and with earlier factors
        most, missed, patience, excess = self.context.options.max_inner or MAX_COUNT, self._missed, 0.0, inf
        least_steps = FEW_STEPS if self._arguments[2].iteration else START_STEPS
        for retries_left in range(MOST_RETRIES, -1, -1):
            expected = (self.update_work if self._span else self._expected) / SOLVES
            is_last = self.heavy == self._linking.size or not retries_left
            patience = inf if is_last else PATIENCE * max(expected, least_steps * self.step_work, patience)
            affordable = max(min(patience, self.work_limit - self.work), 0) / self.step_work
            self.step_limit = ceil(min(affordable, most - steps))
            resumes = excess < inf and not tolerance.relative
            effort = self._resume(tolerance, out) if resumes else super().solve(r1, r2, tolerance, out)
            steps += effort.steps
            if effort.converged or is_last or steps >= most or self.work >= self.work_limit:
                break
            self._missed, excess = missed, out.excess(tolerance, *self._arguments[:2])
            if retries_left < MOST_RETRIES or excess > NEARLY_SOLVED:
                self._expected, self._steps, steps_before = SOLVES * PATIENCE * patience, [], steps
                super().update(*self._arguments)
        self._steps.append(steps - steps_before)
        return Effort(steps, effort.converged)

    def _resume(self, tolerance: Tolerance, out: Solution) -> Effort:
        """Solve for the errors of `out`, and add the result to it."""
        dx, dy = out.dx.copy(), out.dy.copy()
        effort = super().solve(out.error1.copy(), out.error2.copy(), tolerance, out)
        out.dx[:] += dx
        out.dy[:] += dy
        return effort

    def solves_per_update(self) -> float:
        """With a dear factor, more correctors pay. A few steps stand for what a solve does around them."""
        return max(SOLVES_PER_UPDATE, self.update_work / (max(self._mean_steps, OUTER_PRODUCTS) * self.step_work))

    def operators(self, d: Floats, e: Floats) -> tuple[Operator, Operator, float]:
        a, weights = self.system.a, self._weights
        set_weights(weights, d, e, self.system.free)
        self.spend(self._product_work)
        try:
            factor = self._spanning(e) or self._partial()
        except MemoryError:
            raise SolverFailure("the pattern of the heavy columns is too big for memory", "try --precond lu") from None
        self.heavy, self.update_work = (factor.columns.size, factor.update_work) if factor else (0, 0.0)
        if factor is None:
            inverse: Operator = inverse_diagonal(self._squares, weights, e)
        elif self.work + factor.update_work - factor.search_work > self.work_limit:
            raise WorkLimitReached("the factor of the heavy columns fills in")
        else:
            self.spend(factor.update_work - factor.search_work)
            inverse, tries = factor.inverse(self._squares, weights, e)
            add(self.counts, incomplete_factorizations=tries)
        self.counts.update(nonzeros=factor.nonzeros if factor else a.rows, heavy_columns=self.heavy)
        matrix = Gram(a, np.sqrt(weights), e, team=self.context.team)
        return matrix, inverse, self._product_work + (factor.solve_work if factor else a.rows)

    def _spanning(self, e: Floats) -> HeavyFactor | None:
        """The next spanning factor if it is worth its price, else the present one if there is one and it still is."""
        worth = self.update_work + self._expected
        if worth > self._next_price and self.heavy < self._linking.size:
            span = SPAN_GROWTH * self._span or FIRST_SPAN
            columns = self._heaviest(span, e)
            self._next_price = least_factor_cost(self.system.a.take_columns(columns), self.context.deadline)
            if self._next_price <= worth:
                factor = self._analyse(columns, worth)
                steps = max(SPANNING_STEPS, STEPS_LEFT * self._expected / self.step_work / SOLVES if self._span else 0)
                price = factor.update_work + SOLVES * steps * (self._product_work + factor.solve_work)
                if price <= worth:
                    self._span, self._next_price = span, NEXT_RATIO * price
                    return factor
                self._next_price = min(price, OVERRUN * worth) if factor.hurried else price
        if self._span:
            factor = self._analyse(self._heaviest(self._span, e), OVERRUN * worth)
            if factor.update_work <= OVERRUN * worth:
                return factor
            self._span, self._next_price = 0.0, factor.update_work
        return None

    def _heaviest(self, span: float, e: Floats) -> Longs:
        """The linking columns among the heaviest span·m of [A I]."""
        scores = np.concatenate([self._weights * self._sizes, e])
        taken = np.zeros(scores.size, np.bool_)
        taken[_largest(scores, ceil(span * e.size))] = True
        return self._linking[taken[self._linking]]

    def _partial(self) -> HeavyFactor | None:
        meant = max(PARTIAL_SHARE * self._expected, self.update_work)
        if self._count:  # beyond that of a forest, the work grows about as the fourth power of the columns
            room = PARTIAL_SHARE * self._expected / max(self.update_work - self._forest_work, 1.0)
            self._count = round(self._count * min(max(room**0.25, 1.0), MOST_STRIDE))
        elif meant > self._forest_work:
            self._count = self._forest
        while count := min(self._count, self._linking.size):
            scores = (self._weights * self._sizes)[self._linking]
            factor = self._analyse(np.sort(self._linking[_largest(scores, count)]), meant)
            if factor.update_work <= OVERRUN * meant:
                return factor
            self._count = int(RETREAT * count)
        return None

    def _analyse(self, columns: Longs, worth: float) -> HeavyFactor:
        factor = HeavyFactor(self.system.a, columns, self.context, worth)
        self.spend(factor.search_work)
        return factor


def _largest(scores: Floats, count: int) -> Longs:
    """Where the `count` largest are. Ties go to the first, whatever NumPy's selection does with them."""
    if count >= scores.size:
        return np.arange(scores.size)
    threshold = np.partition(scores, -count)[-count]
    above = np.flatnonzero(scores > threshold)
    return np.concatenate([above, np.flatnonzero(scores == threshold)[: count - above.size]])
