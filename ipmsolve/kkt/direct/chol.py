"""`--precond chol`: an exact factorisation of the reduced Newton system at every iteration.

The matrix that is factored is regularised, so it differs a little from the true one. Refinement removes the difference.
"""

from contextlib import suppress
from typing import TYPE_CHECKING

from ...errors import IndexLimitReached, SolverFailure
from ...linalg.cholesky.ldl import Ldl
from ...linalg.ordering.choice import improved
from ...runtime.arrays import Floats
from ...runtime.lazy import lazy
from ...runtime.memory import available_bytes, fits
from ..counts import add
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from ._refine import Refiner
from ._regularize import Regularizer
from .accelerate import accelerate
from .formulation import EXPECTED_FACTORIZATIONS, Formulation, choose_formulation
from .regularization import StaticRegularization

if TYPE_CHECKING:
    from .cholmod import CholmodLdl

# CHOLMOD's own factor, the copy that it hands over, and ours, in units of ours.
CHOLMOD_MEMORY = 5
# Plain refinement hands over to its accelerated form after this many steps, or sooner if they gain little.
MAX_REFINEMENTS = 6

WITHOUT_A_FACTOR = "try an iterative preconditioner, such as --precond hybrid"
SOLVED, UNSOLVED = Effort(0, True), Effort(0, False)


class CholeskySolver(NewtonSolver):
    """Construction only analyses, by minimum degree. `improve_order` and the storage wait for the first update.

    `formulation` has the kept columns and the costs. After an update, `factored_d` and `factored_e` are the regularised
    diagonals, and `ldl.factor` is the factor; its nodes are the rows, then the kept columns.
    """

    name = "chol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        with context.stopwatch.phase("analyse"):
            try:
                self.formulation: Formulation = choose_formulation(system.a, context.deadline)
            except MemoryError:
                raise _too_big("its pattern alone does not fit") from None
        self.order_is_final = False
        self.regularization = StaticRegularization(system, self.formulation.kept)

    def improve_order(self) -> None:
        """Try the costlier orders, once, if the factorisations to come justify them."""
        if not self.order_is_final:
            self.order_is_final, context = True, self.context
            with context.stopwatch.phase("analyse"), suppress(MemoryError, IndexLimitReached):
                symbolic = improved(
                    self.formulation.symbolic, EXPECTED_FACTORIZATIONS, context.deadline, context.threads
                )
                if symbolic is not self.formulation.symbolic:
                    self.formulation = self.formulation._replace(symbolic=symbolic)

    @lazy
    def ldl(self) -> "Ldl | CholmodLdl":
        self.improve_order()
        context, a, kept, symbolic = self.context, self.system.a, self.formulation.kept, self.formulation.symbolic
        native = context.options.factor == "native"
        size = symbolic.bytes * (1 if native else CHOLMOD_MEMORY)

        def need() -> str:
            return f"its {symbolic.nonzeros:,} nonzeros need {size / 1e9:.3g} GB"

        if not fits(size):
            raise _too_big(f"{need()}, and {max(available_bytes(), 0) / 1e9:.3g} GB are free")
        kind: type[Ldl | CholmodLdl] = Ldl
        if not native:
            from . import cholmod  # it needs scipy.sparse, which is slow to load

            kind = cholmod.CholmodLdl
        with context.stopwatch.phase("analyse"):
            try:
                ldl = kind(a, kept, symbolic, context.team, context.deadline)
            except MemoryError:
                raise _too_big(need()) from None
            except IndexLimitReached as limit:
                raise IndexLimitReached(limit.cause, limit.advice or WITHOUT_A_FACTOR) from None
        self.formulation = self.formulation._replace(symbolic=symbolic.without_graph())
        return ldl

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        ldl, counts = self.ldl, self.counts
        with self.context.stopwatch.phase("factor"):
            if not self.factorizations:
                self._prepare_solves()
            self._d, self._e = d, e
            self._refiner.set_diagonals(d, e)
            self.regularization.rebalance()
            self._regularizer.set(d, e)
            tries = ldl.factorize()
        self.factorizations += tries
        add(counts, factorizations=tries, replaced_pivots=ldl.replaced)
        counts["nonzeros"], counts["shift"] = self.formulation.symbolic.nonzeros, ldl.shift

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        refiner = self._refiner
        with self.context.stopwatch.phase("backsolve"):
            excess = refiner.solve(r1, r2, tolerance, out, MAX_REFINEMENTS)
            if excess > 1:
                self.regularization.observe(self._d, self._e, tolerance, out)
                excess = accelerate(refiner, self._d, self._e, tolerance, out, self.context.deadline)
        refiner.report(self.counts)
        return SOLVED if excess <= 1 else UNSOLVED

    def _prepare_solves(self) -> None:
        kept, team = self.formulation.kept, self.context.team
        self._regularizer = regularizer = Regularizer(self.regularization, kept, self.ldl, team)
        self.factored_d, self.factored_e = regularizer.d, regularizer.e
        self._refiner = Refiner(self.system.a, kept, regularizer.weights, self.ldl.factor, team)

    def solves_per_update(self) -> float:
        return self.formulation.update_cost / self.formulation.solve_cost


def _too_big(cause: str) -> SolverFailure:
    return SolverFailure(f"the Cholesky factor is too big for memory: {cause}", WITHOUT_A_FACTOR)
