"""`--precond lu`: the splitting preconditioner of Oliveira and Sorensen.

Split [A I] into a basis B and the rest N, and let S hold the square roots of the weights 1/D and E. With
W = S_N Nᵀ B⁻ᵀ S_B⁻¹, the change that removes the errors e of an approximate solution (`_basic_solution`) satisfies

    [ I  Wᵀ ] [v]   [S_B e_B]        v = S_B Bᵀ·(change of y)
    [ W  -I ] [w] = [S_N e_N],       w = S_N⁻¹·(change of x_N).

That is their indefinite system; eliminating w leaves I + WᵀW (4.5), and eliminating v leaves I + WWᵀ (4.6). The residual
of each is S e for the new errors, which is just what the term `centrality` of a `Tolerance` bounds.

Free columns are basic and have S_B⁻¹ = 0, so their equations hold exactly. So do those of the unit columns that stay
basic for dependent rows, which fix the multipliers of those rows at 0.
"""

from math import inf

import numpy as np

from ..arrays import Floats, Longs
from ..linalg._cg import cg
from ..linalg._minres import minres
from ..linalg._operator import Operator
from ..linalg._tableau import BasicMatrix, IndefiniteMatrix, NonbasicMatrix, Tableau
from ..linalg.basis import BasisChooser
from ..options import MAX_COUNT
from ._basic_solution import BasicSolution
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance

# The paper's rule keeps B until the Krylov steps since it was chosen have cost this many times what the choice did,
# beyond what they would have cost at their first rate.
KEEP_FACTOR = 1.0
# The Krylov method leaves this share of the tolerance to rounding.
MARGIN = 0.01
# A solve starts again from its new errors for as long as they fall by this factor.
PROGRESS = 0.5


class SplittingSolver(NewtonSolver):
    """`work` counts the multiply-adds so far. The first update may come at any iteration."""

    name = "lu"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        size = system.a.columns + system.a.rows
        self.step_limit = context.options.max_inner or MAX_COUNT
        self._chooser = BasisChooser(system.a, context.deadline)
        self._weights, self._scale = np.ones(size), np.ones(size)
        self._solution = BasicSolution(self._chooser.basis, self._weights, self._scale)
        self._solve_work = self._choice_work = 0.0
        self._steps: list[int] = []  # of the first solve after each update since B was chosen
        self._first_solve = True
        self._last_y: Floats | None = None

    @property
    def work(self) -> float:
        return self._chooser.work + self._solve_work

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        options = self.context.options
        with self.context.stopwatch.phase("basis"), np.errstate(divide="ignore", over="ignore"):
            np.reciprocal(d, out=self._weights[: d.size])
            self._weights[d.size :] = e
            np.sqrt(self._weights, out=self._scale)
            if options.basis == "maxvol" or not self._still_works():
                before = self.work
                self._chooser.choose(self._weights, options.basis)
                self._choice_work, self._steps = self.work - before, []
            self._form_tableau()
        self._first_solve = True
        self._last_y = None

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        solution = self._solution
        with self.context.stopwatch.phase("krylov"):
            solution.start(r1, r2)
            self._move(self._first_guess())
            effort = self._refine(tolerance)
            self._last_y = solution.y.copy()
            solution.write(out)
        if self._first_solve or not effort.converged:
            self._steps.append(effort.steps if effort.converged else MAX_COUNT)
        self._first_solve = False
        return effort

    def _first_guess(self) -> Floats:
        """A value of Bᵀy to start from: that of the last solve with these diagonals, if there was one."""
        basic = self._tableau.basic
        error = self._solution.error[basic]
        if self._last_y is None:
            return error * (1 - 1 / (1 + self._weights[basic]))
        targets = self._chooser.basis.matrix.tdot(self._last_y)[basic]
        targets[self._exact] = error[self._exact]
        return targets

    def _still_works(self) -> bool:
        if not self._steps:
            return False
        extra_steps = sum(self._steps) - len(self._steps) * min(self._steps)
        return max(self._steps[-1], extra_steps) * self._tableau.step_work < KEEP_FACTOR * self._choice_work

    def _form_tableau(self) -> None:
        self._tableau = Tableau(self._chooser.basis, self._scale)
        self._solve_work += 2 * self._tableau.step_work
        scale = self._scale[self._tableau.basic]
        self._exact = np.flatnonzero(np.isinf(scale) | (scale == 0))
        scale[self._exact] = inf
        self._inverse_scale = 1 / scale
        scale[self._exact] = 0
        self._basic_scale = scale

    def _refine(self, tolerance: Tolerance) -> Effort:
        """Run the Krylov method on the errors of the solution, and again on what rounding leaves."""
        if tolerance.relative:
            return self._improve(tolerance, self.step_limit)
        steps, excess = 0, self._excess(tolerance)
        while excess > 1 and steps < self.step_limit:
            steps += self._improve(tolerance, self.step_limit - steps).steps
            before, excess = excess, self._excess(tolerance)
            if excess > 1 and not excess < PROGRESS * before:
                break
        return Effort(steps, excess <= 1)

    def _improve(self, tolerance: Tolerance, limit: int) -> Effort:
        w, form, error = self._tableau, self.context.options.lu_form, self._solution.error
        on_basic = self._basic_scale * error[w.basic]
        if form == "basic":
            v, effort = self._iterate(BasicMatrix(w), on_basic, w.basic, tolerance, limit)
            self._move(self._targets(v))
            return effort
        scale = self._scale[w.nonbasic]
        on_nonbasic = scale * error[w.nonbasic]
        if form == "nonbasic":
            u, effort = self._iterate(NonbasicMatrix(w), w.dot(on_basic) - on_nonbasic, w.nonbasic, tolerance, limit)
            v = on_basic - w.tdot(u)
        else:
            rhs, variables = np.concatenate([on_basic, on_nonbasic]), np.concatenate([w.basic, w.nonbasic])
            both, effort = self._iterate(IndefiniteMatrix(w), rhs, variables, tolerance, limit)
            v, u = np.split(both, [w.basic.size])
        change = np.zeros(self._scale.size)
        change[w.nonbasic] = scale * u
        self._move(self._targets(v), change)
        self._correct(tolerance)
        return effort

    def _iterate(
        self, matrix: Operator, rhs: Floats, variables: Longs, tolerance: Tolerance, limit: int
    ) -> tuple[Floats, Effort]:
        """Solve a system whose residual is the scaled error of these variables."""
        method = minres if isinstance(matrix, IndefiniteMatrix) else cg
        x, allowed = np.zeros(rhs.size), None
        if not tolerance.relative:
            allowed = np.full(rhs.size, (1 - MARGIN) * tolerance.centrality)
        effort = Effort(*method(matrix, None, rhs, x, allowed, tolerance.relative or 0.0, limit, self.context.deadline))
        self._solve_work += (effort.steps + 1) * self._tableau.step_work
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
        targets[self._exact] = self._solution.error[self._tableau.basic[self._exact]]
        return targets

    def _move(self, targets: Floats, nonbasic_change: Floats | None = None) -> None:
        basis = self._chooser.basis
        self._solution.move(self._tableau.basic, targets, nonbasic_change)
        self._solve_work += 2 * (basis.matrix.nonzeros + basis.lu.entries) + 8 * basis.matrix.columns

    def _excess(self, tolerance: Tolerance) -> float:
        return self._solution.excess(tolerance.centrality, tolerance.primal, tolerance.dual)
