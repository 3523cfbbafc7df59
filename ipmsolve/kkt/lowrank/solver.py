"""`--precond lowrank`: exact factorisations alternate with PCGLS, preconditioned by a correction of the last factor.

PCGLS on (A G Aᵀ + E) dy = r2 + A G r1 leaves a residual r, which would spoil primal feasibility. But the preconditioned
residual z has A (K Aᵀz) = r. So adding K Aᵀz to dx removes r, and moves the error to the complementarity products,
where far more of it is harmless. The steps end when that error is within the tolerance.
"""

from functools import cached_property

import numpy as np

from ...linalg.krylov._operator import Operator
from ...linalg.krylov._pcgls import Pcgls
from ...options import MAX_COUNT
from ...runtime.arrays import Floats, Longs, max_abs
from ..direct.chol import CholeskySolver
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .correction import CorrectedFactor, condition_bound, extreme_ratios, largest_differences
from .schedule import AlternateSchedule, DynamicSchedule

# A direction is usable if its errors are within this many times the tolerance: it still halves an infeasibility.
USABLE = 50.0
# Moving the residual takes up to this share of the tolerance. The rest is for rounding.
MOVED_SHARE = 0.99
# Runs of PCGLS for one system. The later ones remove what rounding and the finite weight of free columns leave.
MAX_RUNS = 4


class LowRankSolver(NewtonSolver):
    """`name` is "lowrank" if PCGLS solved every system of the iteration, and "chol" if it was factored."""

    name = "chol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._exact = CholeskySolver(system, context)
        self._exact.improve_order()
        options = context.options
        self._schedule = (
            DynamicSchedule(options, system.a, self._exact.reduction)
            if options.lowrank_schedule == "dynamic"
            else AlternateSchedule(options)
        )
        self._pcgls = Pcgls(system.a)
        self._inverse: Operator | None = None  # of A K Aᵀ; None while the factor is exact

    @cached_property
    def _corrected(self) -> CorrectedFactor:
        exact = self._exact
        return CorrectedFactor(self.system.a, exact.reduction.kept, exact.ldl.factor, self.context.deadline)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._d, self._e, self._progress = d, e, progress
        self.name, self._inverse = "lowrank", None
        if self._schedule.may_reuse:
            with self.context.stopwatch.phase("correct"):
                self._inverse = self._correct()
        if self._inverse is None:
            self._factorize()

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        steps = 0
        if self._inverse is not None:
            with self.context.stopwatch.phase("krylov"):
                steps, excess = self._iterate(self._inverse, r1, r2, tolerance, out)
            self._schedule.solved(steps, excess <= 1)
            if excess <= USABLE:
                return Effort(steps, excess <= 1)
            self._factorize()
        return Effort(steps, self._exact.solve(r1, r2, tolerance, out).converged)

    def solves_per_update(self) -> float:
        return self._exact.solves_per_update() if self._inverse is None else 0.0

    def _factorize(self) -> None:
        exact = self._exact
        exact.update(self._d, self._e, self._progress)
        self.name, self.factorizations, self._inverse = exact.name, exact.factorizations, None
        self._schedule.factored(self._progress.iteration)
        if self._schedule.may_reuse:
            np.concatenate([1 / exact.factored_d, exact.factored_e], out=self._corrected.h)

    def _correct(self) -> Operator | None:
        """Set G and K. Returns (A K Aᵀ)⁻¹, or None if a new factor is needed."""
        options, floors, corrected = self.context.options, self._exact.floors, self._corrected
        g, h, n = self._pcgls.weights, corrected.h, self.system.a.columns
        # The floors are those of the factor, so free columns and equations keep their weights.
        g[:n] = 1 / np.maximum(self._d, floors.d)
        g[n:] = np.maximum(self._e, floors.e)
        chosen = self._choose(g, h)
        self._k = h.copy()
        self._k[chosen] = g[chosen]
        steps = self._schedule.step_limit(condition_bound(g, self._k), self._progress.error)
        self._step_limit = min(steps, options.max_inner or MAX_COUNT)
        if not steps:
            return None
        return corrected.by_update(g, chosen) if options.lowrank_apply == "update" else corrected.by_woodbury(g, chosen)

    def _choose(self, g: Floats, h: Floats) -> Longs:
        options = self.context.options
        q, q1 = options.lowrank_q, options.lowrank_q1
        if options.lowrank_select == "difference":
            return largest_differences(g, h, q)
        return extreme_ratios(g, h, q, (q + 1) // 2 if q1 is None else q1)

    def _iterate(
        self, inverse: Operator, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution
    ) -> tuple[int, float]:
        """Fill `out`. Returns the steps taken, and the largest ratio of an error to its allowance."""
        a, d, e, pcgls, n = self.system.a, self._d, self._e, self._pcgls, self.system.a.columns
        allowed1, allowed2, relative = tolerance.columns(d), tolerance.rows(e), tolerance.relative or 0.0
        room = MOVED_SHARE * allowed1 * pcgls.weights[:n]  # how far dx may be moved
        scale = None if relative else self._k / np.concatenate([room, allowed2])
        out.dx[:], out.dy[:], out.error1[:], out.error2[:] = 0.0, 0.0, r1, r2
        steps = 0
        for run in range(MAX_RUNS):
            start = -pcgls.weights[:n] * out.error1
            b = out.error2 - a.dot(start)
            if relative and run == 0:
                allowed2 += relative * np.linalg.norm(b)
            taken, reached = pcgls.solve(inverse, b, scale, relative, self._step_limit - steps, self.context.deadline)
            steps += taken
            out.dx[:] += start + pcgls.solution[:n] + np.clip(self._k[:n] * pcgls.remainder[:n], -room, room)
            out.dy[:] += pcgls.solution[n:]
            out.measure(a, d, e, r1, r2)
            excess = float(np.maximum(max_abs(out.error1 / allowed1), max_abs(out.error2 / allowed2)))
            if not (excess > 1 and reached and steps < self._step_limit):
                break
        return steps, excess
