"""`--precond lu`: the splitting preconditioner of Oliveira and Sorensen.

Split [A I] into a basis B and the rest N, and let S hold the square roots of the weights 1/D and E. With
W = S_N Nᵀ B⁻ᵀ S_B⁻¹, the change that removes the errors e of an approximate solution (`_basic_solution`) satisfies

    [ I  Wᵀ ] [v]   [S_B e_B]        v = S_B Bᵀ·(change of y)
    [ W  -I ] [w] = [S_N e_N],       w = S_N⁻¹·(change of x_N).

That is their indefinite system; eliminating w leaves I + WᵀW (4.5), and eliminating v leaves I + WWᵀ (4.6). The
residual of each is S e for the new errors, which is just what the term `centrality` of a `Tolerance` bounds.

Free columns are basic and have S_B⁻¹ = 0, so their equations hold exactly. So do those of the unit columns that stay
basic for dependent rows, which fix the multipliers of those rows at 0.

Degeneracy leaves tiny weights in B and huge ones in N. Those variables have settled, and would only blow rounding
errors up into steps that send y or x to infinity. They are left out of W for as long as the tolerance allows.
"""

from dataclasses import replace
from math import inf

import numpy as np

from ...linalg.krylov._cg import cg
from ...linalg.krylov._minres import minres
from ...linalg.krylov._operator import Operator
from ...linalg.lu._scaled_tableau import BasicMatrix, IndefiniteMatrix, NonbasicMatrix, Tableau
from ...linalg.lu.selection import QUICK, THOROUGH, BasisChooser
from ...runtime.arrays import Floats, Ints
from ...settings.spec import MAX_COUNT
from .._counted import Counted
from ..counts import BasisCounts, add
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from ._basic_solution import BasicSolution
from .recycle import Recycling

# A variable has settled when the change that centrality allows it, or its multiplier, is below this share of the error
# allowed in feasibility ...
SETTLED_SHARE = 2e-2
# ... and below this.
SETTLED_SIZE = 1e-9
# Errors up to this may be those of rounding, and are no reason to bring settled variables back.
NOISE = 1e-12
# The Krylov method leaves this share of the tolerance to rounding.
MARGIN = 0.01
# A solve starts again from its new errors for as long as they fall by this factor.
PROGRESS = 0.5
# What an update costs over a run. It buys one corrector, which is cheap since it starts from the last solution.
SOLVES_PER_UPDATE = 1.0
# Multiply-adds for each variable, besides the products and solves, in forming W or in moving the solution.
VARIABLE_WORK = 10


class SplittingSolver(NewtonSolver):
    """`work` counts the multiply-adds so far, and `step_work` those of one Krylov step of the last solve.

    `work` stays below `work_limit`, roughly, which may be changed at any time. The first update may come at any
    iteration.
    """

    name = "lu"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._chooser = BasisChooser(system.a, context.deadline)
        self._basis = self._chooser.basis
        self._weights, self._scale = np.ones((2, self._basis.matrix.columns))
        self._settled = np.zeros(self._scale.size, np.bool_)
        self._solution = BasicSolution(self._basis, self._weights, self._scale, self._settled, context.team)
        self.work_limit = inf
        self._recycling = Recycling(context.options, largest=True)
        self.step_work = self._solve_work = self._choice_work = 0.0
        self._costs: list[float] = []  # the work of the first solve after each update since B was chosen
        self._last_y: Floats | None = None  # of the last solve since the update
        self._basis_counts, self._lengths = BasisCounts(self._basis), np.diff(self._basis.matrix.indptr)

    @property
    def work(self) -> float:
        return self._chooser.work + self._solve_work

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        options = self.context.options
        with self.context.stopwatch.phase("basis"), np.errstate(divide="ignore", over="ignore"):
            np.reciprocal(d, out=self._weights[: d.size])
            self._weights[d.size :] = e
            np.sqrt(self._weights, out=self._scale)
            if options.basis == "maxvol" or options.basis_refresh == "always" or not self._still_works():
                self._choose_basis()
        self._last_y = None
        nonzeros = self._basis.lu.nonzeros
        self.counts.update(nonzeros=nonzeros, fill=nonzeros / int(self._lengths[self._basis.basic].sum()))

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        first, before = self._last_y is None, self.work
        with self.context.stopwatch.phase("krylov"), np.errstate(over="ignore", invalid="ignore"):
            if first:
                self._find_settled(tolerance)
                self._form_tableau()
            self._solution.start(r1, r2)
            self._move(self._first_guess(tolerance))
            effort = self._refine(tolerance)
            self._solution.write(out)
            self._last_y = self._solution.y.copy()
        if first or not effort.converged:
            self._costs.append(self.work - before if effort.converged else inf)
        self._count_since(before)
        return effort

    def solves_per_update(self) -> float:
        return SOLVES_PER_UPDATE

    def basic_columns(self) -> Ints:
        return self._basis.basic.copy()

    def _choose_basis(self) -> None:
        options, before = self.context.options, self.work
        self._chooser.work_limit = self.work_limit - self._solve_work
        try:
            self._chooser.choose(self._weights, options.basis, THOROUGH if options.inner_tol else QUICK)
        finally:  # a choice that is abandoned counts too
            self._count_since(before)
        self._choice_work, self._costs = self.work - before, []

    def _count_since(self, earlier_work: float) -> None:
        self._basis_counts.report(self.counts)
        add(self.counts, multiply_adds=round(self.work - earlier_work))

    def _still_works(self) -> bool:
        """The paper's rule keeps B. That is worth it until the solves have lost to its age what a new one costs."""
        costs = self._costs
        return (
            bool(costs) and costs[-1] < self._choice_work and sum(costs) - len(costs) * min(costs) < self._choice_work
        )

    def _find_settled(self, tolerance: Tolerance) -> None:
        """Near the central path a variable is about S·√μ, and its multiplier √μ/S."""
        scale, settled = self._scale, self._settled
        if tolerance.relative or not tolerance.centrality:
            settled[:] = False
            return
        primal, dual = (min(SETTLED_SHARE * allowed, SETTLED_SIZE) for allowed in (tolerance.primal, tolerance.dual))
        basic = self._basis.basic
        np.greater(scale * dual, tolerance.centrality, out=settled)
        settled[basic] = (scale[basic] > 0) & (scale[basic] * tolerance.centrality < primal)

    def _form_tableau(self) -> None:
        self._w = w = Tableau(self._basis, np.where(self._settled, 0.0, self._scale), self.context.team)
        order = {"basic": w.basic.size, "nonbasic": w.nonbasic.size, "indefinite": 0}[self.context.options.lu_form]
        self._recycling.renew(order, w.step_work)
        scale = self._scale[w.basic]
        self._exact = np.flatnonzero((scale == inf) | (scale == 0))  # columns of W whose equations hold exactly
        scale[self._exact] = scale[self._settled[w.basic]] = 0
        self._basic_scale, self._inverse_scale = scale, 1 / np.where(scale > 0, scale, inf)
        self.step_work = w.step_work
        self._solve_work += w.step_work + VARIABLE_WORK * self._scale.size

    def _first_guess(self, tolerance: Tolerance) -> Floats:
        """A value of Bᵀy to start from. Our guess is that of the last solve, or leaves heavy columns no error."""
        basic = self._w.basic
        error = self._solution.error[basic]
        if self.context.options.lu_start == "zero":
            targets: Floats = np.zeros(basic.size)
        elif self._last_y is None or tolerance.relative:
            targets = error * (1 - 1 / (1 + self._weights[basic]))
        else:
            targets = self._solution.products(basic, self._last_y)
        targets[self._exact] = error[self._exact]
        return targets

    def _refine(self, tolerance: Tolerance) -> Effort:
        """Run the Krylov method on the errors of the solution, and again on what rounding and settling leave."""
        affordable = max(self.work_limit - self.work, 0) / self.step_work
        limit = int(min(self.context.options.max_inner or MAX_COUNT, affordable))
        if tolerance.relative:
            return self._improve(tolerance, limit)
        steps, excess = 0, self._excess(tolerance)
        while excess > 1 and steps < limit:
            steps += self._improve(tolerance, limit - steps).steps
            before, excess = excess, self._excess(tolerance)
            if excess > 1 and not excess < PROGRESS * before:
                noisy = replace(tolerance, primal=tolerance.primal + NOISE, dual=tolerance.dual + NOISE)
                if not self._settled.any() or self._excess(noisy) <= 1:
                    break
                self._settled[:] = False
                self._form_tableau()
                self._move(np.zeros(self.system.a.rows))
                excess = self._excess(tolerance)
        return Effort(steps, excess <= 1)

    def _improve(self, tolerance: Tolerance, limit: int) -> Effort:
        """Solve the chosen form of the system for the present errors, and move by the result."""
        w, form, error = self._w, self.context.options.lu_form, self._solution.error
        on_basic = self._basic_scale * error[w.basic]
        if form == "basic":
            v, effort = self._iterate(BasicMatrix(w), on_basic, tolerance, limit)
            self._move(self._targets(v))
            return effort
        scale = self._scale[w.nonbasic]
        on_nonbasic = scale * error[w.nonbasic]
        if form == "nonbasic":
            u, effort = self._iterate(NonbasicMatrix(w), w.dot(on_basic) - on_nonbasic, tolerance, limit)
            v = on_basic - w.tdot(u)
            add(self.counts, products=2, basis_solves=2)
        else:
            both, effort = self._iterate(IndefiniteMatrix(w), np.concatenate([on_basic, on_nonbasic]), tolerance, limit)
            v, u = np.split(both, [w.basic.size])
        change = np.zeros(self._scale.size)
        change[w.nonbasic] = scale * u
        self._move(self._targets(v), change)
        self._correct(tolerance)
        return effort

    def _iterate(self, matrix: Operator, rhs: Floats, tolerance: Tolerance, limit: int) -> tuple[Floats, Effort]:
        x = np.zeros(rhs.size)
        allowed = None if tolerance.relative else np.full(rhs.size, (1 - MARGIN) * tolerance.centrality)
        counted, relative = Counted(matrix), tolerance.relative or 0.0
        problem = counted, None, rhs, x, allowed, relative, limit, self.context.deadline
        if isinstance(matrix, IndefiniteMatrix):
            effort = Effort(*minres(*problem))
        else:
            # Unless the tolerance is on CG's own residual, the move that follows finds the true errors.
            recycler = self._recycling.recycler
            effort = Effort(*cg(*problem, team=self.context.team, recycler=recycler, verify=bool(relative)))
        # Each form has the preconditioner within it, and multiplies once by W and once by Wᵀ.
        applications = counted.take()
        add(self.counts, applications=applications, products=2 * applications, basis_solves=2 * applications)
        self._solve_work += applications * self.step_work + self._recycling.report(effort.steps, self.counts)
        return x, effort

    def _correct(self, tolerance: Tolerance) -> None:
        """Section 4.3: if the error is too large, take x_N from its own equations, provided that this reduces it."""
        excess = self._excess(tolerance)
        if excess > 1:
            kept = self._solution.state.copy()
            self._move(np.zeros(self.system.a.rows))
            if not self._excess(tolerance) < excess:
                self._solution.state[:] = kept

    def _targets(self, v: Floats) -> Floats:
        """The change of Bᵀy that v stands for."""
        targets = v * self._inverse_scale
        targets[self._exact] = self._solution.error[self._w.basic[self._exact]]
        return targets

    def _move(self, targets: Floats, nonbasic_change: Floats | None = None) -> None:
        self._solution.move(self._w.basic, targets, nonbasic_change)
        add(self.counts, products=2)
        self._solve_work += (
            2 * (self._basis.matrix.nonzeros + self._basis.lu.entries) + VARIABLE_WORK * self._scale.size
        )

    def _excess(self, tolerance: Tolerance) -> float:
        return self._solution.excess(tolerance.centrality, tolerance.primal, tolerance.dual)
