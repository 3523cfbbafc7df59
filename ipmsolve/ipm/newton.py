"""Newton directions at the current point, each solved as accurately as the outer method needs."""

from math import sqrt

from ..kkt.protocol import NewtonSolver, Progress, Solution, Tolerance
from ..runtime.arrays import Floats
from ._equations import Equations
from ._point import Point
from ._products import Change
from .form import WorkingForm

# An inexact solve may move each product t z by about this share of μ.
CENTRALITY_ERROR = 0.2
# What it may add to an infeasibility, as a share of the infeasibility that is there, or that μ makes harmless.
FEASIBILITY_ERROR = 0.01
# No solve is asked for less than this times the mean size of the iterate: rounding would not let it finish.
ROUNDING_ERROR = 1e-15
# A step along a direction that missed its tolerance brings in at most this many times the error that was allowed.
MOST_DAMAGE = 1e4


class NewtonSystem:
    """The equations at the current point, joined to the solver that the user chose."""

    def __init__(self, form: WorkingForm, solver: NewtonSolver) -> None:
        self.form, self.solver = form, solver
        self.guarded = solver.context.options.safeguards == "on"  # against inexact solves and a narrow start
        self.equations = Equations(form, solver.context.team)
        self.change = Change()
        self.inner: list[int] = []  # the steps of each solve since the last update
        self.met: list[bool] = []  # whether each of them met its tolerance
        self.converged = True  # whether all did
        self._solution = Solution.empty(form.system.a)
        self._tolerance = Tolerance(0.0, 0.0, 0.0)

    def new_point(self) -> Point:
        return self.form.new_point(self.solver.context.team)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self.inner, self.met, self.converged = [], [], True
        self.solver.context.deadline.check()
        self.solver.update(d, e, progress)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance) -> Solution:
        """The solution of the augmented system, valid until the next solve."""
        self.solver.context.deadline.check()
        effort = self.solver.solve(r1, r2, tolerance, self._solution)
        self.inner.append(effort.steps)
        self.met.append(bool(effort.converged))
        self.converged &= effort.converged
        return self._solution

    def linearize(self, iteration: int, error: float) -> None:
        """Pass the solver the diagonals of the point that was last evaluated."""
        equations = self.equations
        self.update(equations.d, equations.e, Progress(iteration, equations.mu, error))
        self._tolerance = self._choose_tolerance(error)

    def find_direction(self, direction: Point) -> float:
        """Set the direction that removes the infeasibilities and changes the products by `self.change`.

        Returns the longest step that its accuracy permits, which is 1 unless the solver failed badly.
        """
        at = self.equations
        at.reduce(self.change)
        solution = self.solve(at.r1, at.r2, self._tolerance)
        at.expand(solution, self._tolerance.centrality if self.guarded else 0.0, direction)
        if self.converged or not self.guarded:
            return 1.0
        return MOST_DAMAGE / max(solution.excess(self._tolerance, at.d, at.e), MOST_DAMAGE)

    def _choose_tolerance(self, error: float) -> Tolerance:
        """Errors fall with μ. A primal error r moves the objective by y·r and a dual one by v·r: less than the gap."""
        at, a = self.equations, self.form.system.a
        gap = at.mu * self.form.owner.size
        primal = max(at.primal_error, min(gap / (1 + at.y_norm), error))
        dual = max(at.dual_error, min(gap / (1 + at.v_norm), error))
        return Tolerance(
            centrality=CENTRALITY_ERROR * sqrt(at.mu),
            primal=FEASIBILITY_ERROR * primal + ROUNDING_ERROR * (1 + at.v_norm / (a.rows + a.columns)),
            dual=FEASIBILITY_ERROR * dual + ROUNDING_ERROR * (1 + at.y_norm / a.rows),
            relative=self.solver.context.options.inner_tol,
        )
