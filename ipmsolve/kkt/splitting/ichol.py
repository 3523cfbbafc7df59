"""`--precond ichol`: CG on the normal equations, preconditioned by an incomplete Cholesky factor."""

from ...errors import SolverFailure
from ...linalg.incomplete._gram import Gram, Symmetric
from ...runtime.arrays import Floats
from ...settings.spec import MAX_COUNT
from ..counts import add
from ..failures import Failures
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .incomplete import IncompleteFactor
from .normal import VECTOR_PASSES, NormalEquations

# Up to this weight, CG may multiply by the formed matrix. Beyond it, its entries lose the light columns to rounding.
FORMED_WEIGHT = 1e7
# The run is hopeless when, since its error last halved, this many iterations had a solve that missed its tolerance.
MAX_FAILURES = 6
# The passes over A that a solve makes before and after CG.
OUTER_PASSES = 5


class IncompleteCholeskySolver(NewtonSolver):
    """`work` counts the multiply-adds so far, and `step_work` those of one CG step since the last update.

    `step_limit` is the most steps that one solve may take, and may be changed at any time.
    """

    name = "ichol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.step_limit = context.options.max_inner or MAX_COUNT
        self.work = self.step_work = 0.0
        with context.stopwatch.phase("analyse"):
            self._factor = factor = IncompleteFactor(system, context)
            self._equations = NormalEquations(system.a, factor.weights, context.deadline, factor.order)
        self._missed, self._failures = False, Failures(MAX_FAILURES)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._give_up_if_hopeless(progress)
        factor, earlier_work = self._factor, self._factor.work
        with self.context.stopwatch.phase("factor"):
            factor.update(d, e, self.counts)
            a, weights, lower = factor.a, factor.weights, factor.lower
            product_work = 2 * a.nonzeros + a.columns
            formed = not factor.dense.size and 2 * lower.nonzeros < product_work and weights.max() <= FORMED_WEIGHT
            matrix = Symmetric(lower) if formed else Gram(a, weights, e[factor.order])
            self._equations.update(d, e, matrix, factor.inverse)
        self.step_work = 2 * lower.nonzeros if formed else product_work
        self.step_work += 2 * factor.inverse.nonzeros + (2 * factor.rank + VECTOR_PASSES) * lower.rows
        self._spend(factor.work - earlier_work)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with self.context.stopwatch.phase("krylov"):
            effort = self._equations.solve(r1, r2, tolerance, out, self.step_limit, self.counts)
        self._spend(effort.steps * self.step_work + OUTER_PASSES * self.system.a.nonzeros)
        self._missed |= not effort.converged
        return effort

    def _spend(self, work: float) -> None:
        self.work += work
        add(self.counts, multiply_adds=round(work))

    def _give_up_if_hopeless(self, progress: Progress) -> None:
        self._failures.count += self._missed
        self._missed = False
        if self._failures.are_too_many(progress):
            raise SolverFailure("CG with incomplete Cholesky no longer converges; try --precond hybrid or --ichol-fill")
