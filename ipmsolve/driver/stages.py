"""The search for a verified status: the plain method first, then rays, then the model without presolve."""

from typing import NamedTuple

import numpy as np

from ..ipm.auxiliary import fitted_to, without_huge_bounds
from ..model import Model
from ..problem import Problem
from ..result import Status
from ..runtime.arrays import Floats
from .certificates import Proof, Prover, name_heaviest
from .ledger import Run
from .pipeline import Attempt
from .reported_point import Answer, make_answer
from .verify import Conditions, crossed_bounds

# A relaxation that is solved to this share of the tolerance, yet fails on the model, needs a bound that it left out.
RELAXED_FLOOR = 1e-2
# Iterates that reach this error suggest that there is an optimum.
UNDER_WAY = 1e-2
# A relative violation above this is the data's, and not the arithmetic's.
ROUNDING = 1e-13


class Verdict(NamedTuple):
    status: Status
    message: str | None = None
    ray: Floats | None = None


class Search:
    """Keeps the best point found, so that a run that is cut short still has one to report."""

    def __init__(self, run: Run, model: Model) -> None:
        self._run, self._model, self._options = run, model, run.context.options
        self._problem = Problem.from_model(model, run.sense < 0)
        self._conditions = Conditions(model, run.sense < 0)
        self._prover = Prover(run, self._problem, self._conditions)
        self._exact = self._options.precond in ("auto", "chol")
        self._attempt: Attempt | None = None  # the one under way on the problem itself
        self._answer: Answer | None = None
        self.presolved: tuple[int, int, int] | None = None

    def decide(self) -> Verdict:
        if message := crossed_bounds(self._model):
            return Verdict(Status.INFEASIBLE, message)
        use_presolve = not self._options.no_presolve
        if relaxed := without_huge_bounds(self._problem):
            if verdict := self._settle(self._begin(relaxed, use_presolve), relaxed, RELAXED_FLOOR):
                return verdict
            self._run.note = "starting again with the huge bounds, which were left out at first"
        attempt = self._begin(self._problem, use_presolve)
        if verdict := self._settle(attempt, self._problem):
            return verdict
        self._run.note = "no ray was found: going on toward an optimum"
        if verdict := self._persist(attempt):
            return verdict
        if second := self._second_chance(attempt):
            attempt = self._begin(second, use_presolve=False)
            if verdict := self._persist(attempt):
                return verdict
        return self._conclude(self._prover.marginal) or Verdict(Status.STALLED, self._advice(attempt))

    def answer(self) -> Answer:
        """The best point so far; before any iteration, the one nearest to 0."""
        self._close_attempt()
        return self._answer or self._judge(np.zeros(self._model.columns), np.zeros(self._model.rows))

    def _begin(self, problem: Problem, use_presolve: bool) -> Attempt:
        self._close_attempt()
        self._attempt = Attempt(self._run, problem, "optimality", use_presolve)
        if self._attempt.presolved:
            a = self._attempt.presolved.problem.a
            self.presolved = a.rows, a.columns, a.nonzeros
        return self._attempt

    def _close_attempt(self) -> None:
        if self._attempt and (best := self._attempt.best()):
            self._judge(*best)
        self._attempt = None

    def _settle(self, attempt: Attempt, problem: Problem, floor: float = 0.0) -> Verdict | None:
        """An optimum, or a ray from the auxiliary problems if the method diverges or stalls."""
        tol = self._options.tol
        for x, y in attempt.candidates(tol):
            if self._is_optimal(x, y):
                return Verdict(Status.OPTIMAL)
            if attempt.watch.diverging or attempt.least_error < floor * tol:
                break
        # An iterative method that has given up on its way to an optimum would give up on the auxiliary problems too.
        gave_up = attempt.failure and not (self._exact or attempt.watch.diverging)
        if attempt.least_error <= (UNDER_WAY if gave_up else tol):
            return None
        with self._run.context.stopwatch.phase("rays"):
            return self._conclude(self._prover.by_auxiliary_problems(problem))

    def _persist(self, attempt: Attempt) -> Verdict | None:
        """Iterate until the method stalls. Diverging iterates run along a ray, and may come near enough to it."""
        for x, y in attempt.candidates(self._options.tol):
            if self._is_optimal(x, y):
                return Verdict(Status.OPTIMAL)
            if attempt.watch.diverging and (verdict := self._conclude(self._prover.by_iterate(x, y))):
                return verdict
        return None

    def _is_optimal(self, x: Floats, y: Floats) -> bool:
        optimal = self._judge(x, y).residuals.worst <= self._options.tol
        if optimal:
            self._attempt = None
        return optimal

    def _judge(self, x: Floats, y: Floats) -> Answer:
        with self._run.context.stopwatch.phase("verify"):
            answer = make_answer(self._conditions, x, y, self._options.tol)
        if self._answer is None or answer.residuals.worst <= self._answer.residuals.worst:
            self._answer = answer
        return answer

    def _conclude(self, proof: Proof | None) -> Verdict | None:
        if proof is None:
            return None
        self._attempt = self._answer = None
        self._judge(proof.x, np.zeros(self._model.rows))
        if proof.status == Status.INFEASIBLE:
            rows = name_heaviest("row", self._model.row_names, proof.ray)
            return Verdict(proof.status, f"no point within the bounds satisfies {rows}", proof.ray)
        columns = name_heaviest("column", self._model.col_names, proof.ray)
        return Verdict(proof.status, f"the objective improves without end along {columns}", proof.ray)

    def _second_chance(self, attempt: Attempt) -> Problem | None:
        """What to solve without presolve, if there is reason to think that it would go better."""
        x = self._prover.feasible_x
        if x is not None and self._conditions.primal_residual(x) > ROUNDING:
            self._run.note = "starting again without presolve, on rows fitted to a point that nearly satisfies them"
            return fitted_to(self._problem, x)
        # A named iterative method that has stalled would only stall again, on a larger system.
        suspect = attempt.least_error <= self._options.tol or attempt.presolved is None
        if self._options.no_presolve or not (suspect or (self._exact and not attempt.failure)):
            return None
        self._run.note = "starting again without presolve"
        return self._problem

    def _advice(self, attempt: Attempt) -> str:
        other = "a larger --tol" if self._options.precond == "auto" else "--precond auto"
        return attempt.failure or f"the iterates stopped improving; try {other}"
