"""`--precond lowrank`: exact factorisations alternate with PCGLS, preconditioned by a correction of the last factor.

PCGLS on (A G Aᵀ + E) dy = r2 + A G r1 leaves a residual r, which would spoil primal feasibility. But the preconditioned
residual z has A (K Aᵀz) = r. So adding K Aᵀz to dx removes r, and moves the error to the complementarity products,
where far more of it is harmless. The steps end when that error is within the tolerance.

The paper makes no such correction, stops at a residual of a fixed size, and takes whatever its last step gives. An
option restores each of the three.
"""

from math import isfinite

import numpy as np

from ...linalg.krylov._operator import Operator
from ...linalg.krylov._pcgls import Pcgls
from ...runtime.arrays import Floats, max_abs
from ...runtime.lazy import lazy
from ...settings.spec import MAX_COUNT
from .._counted import Counted
from ..counts import absorb, add
from ..direct.chol import CholeskySolver
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .correction import CorrectedFactor, choose_columns, condition_bound
from .cost import with_q_by_cost
from .schedule import AlternateSchedule, DynamicSchedule

# A direction is usable if its errors are within this many times the tolerance: it still halves an infeasibility.
USABLE = 50.0
# Moving the residual takes up to this share of the tolerance. The rest is for rounding.
MOVED_SHARE = 0.99
# Runs of PCGLS for one system. The later ones remove what rounding and the finite weight of free columns leave.
MAX_RUNS = 4
# The 2-norm of the residual at which the paper stops.
PAPER_RESIDUAL = 1e-5


class LowRankSolver(NewtonSolver):
    """`name` is "lowrank" if PCGLS solved every system of the iteration, and "chol" if it was factored."""

    name = "chol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._exact = CholeskySolver(system, context)
        self._exact.improve_order()
        options = context.options
        if options.lowrank_q_rule == "cost":
            with context.stopwatch.phase("analyse"):
                options = with_q_by_cost(options, system.a, self._exact.formulation)
            self.note = f"the cost model gives q = {options.lowrank_q}"
        self._options = options
        self._schedule = (
            DynamicSchedule(options, system.a, self._exact.formulation)
            if options.lowrank_schedule == "dynamic"
            else AlternateSchedule(options)
        )
        self._pcgls = Pcgls(system.a)
        self._inverse: Counted | None = None  # of A K Aᵀ; None while the factor is exact

    @lazy
    def _corrected(self) -> CorrectedFactor:
        exact = self._exact
        return CorrectedFactor(self.system.a, exact.formulation.kept, exact.ldl.factor, self.context.deadline)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._d, self._e, self._progress = d, e, progress
        self.name, self._inverse = "lowrank", None
        if self._schedule.may_reuse:
            with self.context.stopwatch.phase("correct"):
                inverse = self._correct()
            self._inverse = None if inverse is None else Counted(inverse)
        if self._inverse is None:
            self._factorize()

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        steps = 0
        if self._inverse is not None:
            with self.context.stopwatch.phase("krylov"):
                effort, excess = self._iterate(self._inverse, r1, r2, tolerance, out)
            steps = effort.steps
            self._schedule.solved(steps, effort.converged)
            if excess <= USABLE or (self._options.lowrank_capped == "accept" and isfinite(excess)):
                return effort
            self.note = f"factored instead: CG was {excess:.3g} times over its tolerance at step {steps}"
            self._factorize()
        converged = self._exact.solve(r1, r2, tolerance, out).converged
        absorb(self.counts, self._exact.counts)
        return Effort(steps, converged)

    def solves_per_update(self) -> float:
        return self._exact.solves_per_update() if self._inverse is None else 0.0

    def _factorize(self) -> None:
        exact = self._exact
        exact.update(self._d, self._e, self._progress)
        absorb(self.counts, exact.counts)
        self.name, self.factorizations, self._inverse = exact.name, exact.factorizations, None
        self._schedule.factored(self._progress.iteration)
        if self._schedule.may_reuse:
            np.concatenate([1 / exact.factored_d, exact.factored_e], out=self._corrected.h)

    def _correct(self) -> Operator | None:
        """Set G and K. Returns (A K Aᵀ)⁻¹, or None if a new factor is needed."""
        options, floors, corrected = self._options, self._exact.regularization, self._corrected
        g, h, n = self._pcgls.weights, corrected.h, self.system.a.columns
        # The floors are those of the factor, so free columns and equations keep their weights.
        g[:n] = 1 / np.maximum(self._d, floors.d)
        g[n:] = np.maximum(self._e, floors.e)
        chosen = choose_columns(g, h, options)
        self._k = h.copy()
        self._k[chosen] = g[chosen]
        steps = self._schedule.step_limit(condition_bound(g, self._k), self._progress.error)
        self._step_limit = min(steps, options.max_inner or MAX_COUNT)
        if not steps:
            return None
        apply = corrected.by_update if options.lowrank_apply == "update" else corrected.by_woodbury
        inverse = apply(g, chosen)
        self.counts.update(rank=chosen.size, nonzeros=self._exact.formulation.symbolic.nonzeros)
        if inverse is None:
            self.note = "factored instead: rounding made the corrected factor singular"
        return inverse

    def _iterate(
        self, inverse: Counted, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution
    ) -> tuple[Effort, float]:
        """Fill `out`. Also returns the largest ratio of an error to its allowance."""
        a, d, e, pcgls, n = self.system.a, self._d, self._e, self._pcgls, self.system.a.columns
        allowed1, allowed2 = tolerance.columns(d), tolerance.rows(e)
        absolute, moves = self._options.lowrank_stop == "absolute", self._options.correction == "on"
        fixed = absolute or bool(tolerance.relative)  # whether the stop is the user's, and not the outer method's
        room = MOVED_SHARE * allowed1 * pcgls.weights[:n]  # how far dx may be moved
        scale = self._k / np.concatenate([room, allowed2]) if moves and not fixed else None
        out.dx[:], out.dy[:], out.error1[:], out.error2[:] = 0.0, 0.0, r1, r2
        steps = 0
        for run in range(1 if absolute else MAX_RUNS):
            start = -pcgls.weights[:n] * out.error1
            b = out.error2 - a.dot(start)
            length = float(np.linalg.norm(b)) or 1.0
            if absolute:
                relative = (tolerance.relative or PAPER_RESIDUAL) / length
            else:
                # A residual that stays in the rows must fit the least of their allowances.
                relative = tolerance.relative or (0.0 if moves else MOVED_SHARE * float(allowed2.min()) / length)
            if fixed and run == 0:
                allowed2 += relative * length
            taken, reached = pcgls.solve(inverse, b, scale, relative, self._step_limit - steps, self.context.deadline)
            if run == 0:
                stopped_by_test = reached
            steps += taken
            moved = np.clip(self._k[:n] * pcgls.remainder[:n], -room, room) if moves else 0.0
            out.dx[:] += start + pcgls.solution[:n] + moved
            out.dy[:] += pcgls.solution[n:]
            out.measure(a, d, e, r1, r2)
            # Aᵀ follows each application, and A each step. One more product made b, and two the errors.
            applications = inverse.take()
            add(self.counts, applications=applications, products=applications + taken + 3, refinements=int(run > 0))
            excess = float(np.maximum(max_abs(out.error1 / allowed1), max_abs(out.error2 / allowed2)))
            if not (excess > 1 and reached and steps < self._step_limit):
                break
        converged = stopped_by_test if absolute else excess <= 1 and (stopped_by_test or not fixed)
        return Effort(steps, converged), excess
