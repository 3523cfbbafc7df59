"""What the stages of a run work with: attempts and simplex steps, each pursued as far as a verified verdict."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from ..model import Model
from ..problem import Problem
from ..result import Status
from ..runtime.arrays import Floats
from .certificates import Proof, Prover, name_heaviest
from .checks.reported_point import make_answer
from .checks.verify import Conditions
from .judge import Judge, Verdict
from .ledger import Run
from .pipeline import Attempt, Candidate

if TYPE_CHECKING:
    from ..vertex.simplex import Simplex

# An attempt that has converged is left after this many of its points in a row have failed on the model, with an error
# above this share of the least before them. More iterations would not mend what postsolve or rounding spoils.
PATIENCE, PROGRESS = 5, 0.5
# How many violations the simplex steps may be told to tolerate, at one precision.
MOST_FORGIVEN = 1000


class Search:
    def __init__(self, run: Run, model: Model) -> None:
        self.run, self.model, self.options = run, model, run.context.options
        self.problem = Problem.from_model(model, run.sense < 0)
        self.conditions = Conditions(self.problem)
        self.judge, self.prover = Judge(run, self.conditions), Prover(run, self.conditions)
        self.attempt: Attempt | None = None  # the latest on the problem itself, or on one close to it
        self.presolved: tuple[int, int, int] | None = None
        self.simplex: Simplex | None = None  # at the vertex that is reported
        self._unjudged = False  # whether the attempt may have a better point than the judge has seen

    def begin(self, problem: Problem, use_presolve: bool) -> Attempt:
        self.judge_attempt()
        self.attempt = None  # its memory is free for the next
        self.attempt, self._unjudged = Attempt(self.run, problem, "optimality", use_presolve), True
        if self.attempt.presolved:
            a = self.attempt.presolved.problem.a
            self.presolved = a.rows, a.columns, a.nonzeros
        return self.attempt

    def judge_attempt(self) -> None:
        """Show the judge the best iterate, which may never have been a candidate."""
        if self._unjudged and self.attempt and (best := self.attempt.best()):
            self.judge.error(*best)

    def converge(self, attempt: Attempt, floor: float = 0.0) -> Verdict | None:
        """Iterate until a point is optimal, or the method diverges, stalls or has an error below `floor`."""
        least, failures = inf, 0
        for candidate in attempt.candidates(self.options.tol):
            error = self._error(candidate)
            if error <= self.options.tol:
                return Verdict(Status.OPTIMAL)
            failures = 0 if error < PROGRESS * least or attempt.least_error > self.options.tol else failures + 1
            least = min(least, error)
            if attempt.watch.diverging or attempt.least_error < floor or failures >= PATIENCE:
                break
        return None

    def persist(self, attempt: Attempt, iterations: float = inf) -> Verdict | None:
        """Iterate until the method stalls. Diverging iterates run along a ray, and may come near enough to it."""
        for candidate in attempt.candidates(self.options.tol, len(self.run.history) + iterations):
            if self._error(candidate) <= self.options.tol:
                return Verdict(Status.OPTIMAL)
            if attempt.watch.diverging and (verdict := self.conclude(self.prover.by_iterate(candidate.x, candidate.y))):
                return verdict
        return None

    def pivot(self, simplex: Simplex, most_work: float = inf, has_optimum: bool = False) -> Verdict | None:
        """Take simplex steps, ever finer, until their outcome is verified. None if it is not when the work is spent.

        A ray that proves nothing may come from data that were rounded, so the violation behind it is first tolerated.
        """
        from ..vertex.simplex import Outcome

        forgiven = 0
        while simplex.tableau.work < most_work:
            outcome = simplex.solve(most_work)
            x, activity = simplex.values()
            if outcome == Outcome.OPTIMAL:
                z, y = simplex.multipliers()
                if self.judge.accepts_vertex(x, y, z):
                    self._unjudged = False
                    return self._at_vertex(simplex, activity)
            elif outcome != Outcome.FAILED and forgiven < MOST_FORGIVEN:
                if outcome == Outcome.UNBOUNDED:
                    self.prover.keep_if_feasible(x)
                    proof = None if has_optimum else self.prover.by_direction(simplex.ray)
                else:
                    proof = None if has_optimum else self.prover.by_multipliers(x, simplex.ray)
                if proof:
                    return self.conclude(proof)
                simplex.forgive()
                forgiven += 1
                continue
            forgiven = 0
            if not simplex.sharpen():
                break
        return None

    def conclude(self, proof: Proof | None) -> Verdict | None:
        if proof is None:
            return None
        self._unjudged = False
        self.judge.report_instead(proof.x)
        if proof.status == Status.INFEASIBLE:
            rows = name_heaviest("row", self.model.row_names, proof.ray)
            return Verdict(proof.status, f"no point within the bounds satisfies {rows}", proof.ray)
        columns = name_heaviest("column", self.model.col_names, proof.ray)
        return Verdict(proof.status, f"the objective improves without end along {columns}", proof.ray)

    def _error(self, candidate: Candidate) -> float:
        error = self.judge.error(*candidate)
        if self.options.tol < error < inf and (marginal := self.prover.marginal):
            # Along a ray the duals are free to drift, and they take the dual objective with them. This takes that back.
            residuals = make_answer(self.conditions, candidate.x, candidate.y, self.options.tol).residuals
            margin = self.conditions.infeasibility_margin(marginal.ray).value
            y = candidate.y + (residuals.objective - residuals.dual_objective) / margin * marginal.ray
            error = min(error, self.judge.error(candidate.x, y, candidate.far_out))
        self._unjudged = error > self.options.tol
        return error

    def _at_vertex(self, simplex: Simplex, activity: Floats) -> Verdict:
        """A row's activity is reported as the tableau has it, so that an active row is exactly on its bound."""
        assert self.judge.best
        self.judge.best = self.judge.best._replace(activities=self.judge.best.activities._replace(values=activity))
        self.simplex = simplex
        return Verdict(Status.OPTIMAL, basis=simplex.basis)
