"""What to try when the plain method does not reach an optimum, and when it is worth trying."""

from math import inf

import numpy as np

from ..ipm.auxiliary import HUGE_BOUND, fitted_to, relaxed_bounds
from ..problem import Problem
from ..result import Status
from .checks.reported_point import Answer
from .judge import Verdict
from .pipeline import Attempt
from .pivoting import crossed_over, interior_work
from .search import Search

# A relaxation that is solved to this share of the tolerance, yet fails on the model, needs a bound that it left out.
RELAXED_FLOOR = 1e-2
# Iterates that reach this error suggest that there is an optimum.
UNDER_WAY = 1e-2
# From iterates that reach this one, the simplex steps have not far to go.
NEARLY_THERE = 1e-5
# From further away, they first get the work of this many interior-point runs.
FIRST_TRY = 4.0
# A method that only seemed to diverge gets this many more iterations before that.
FIRST_ITERATIONS = 40
# A point whose error is within this factor of the tolerance is all but optimal.
ALL_BUT_OPTIMAL = 100.0
# A relative violation above this is the data's, and not the arithmetic's.
CONTRADICTION = 1e-13


def without_huge_bounds(search: Search) -> Verdict | None:
    relaxed = relaxed_bounds(search.problem) if search.conditions.bound_size >= HUGE_BOUND else None
    if relaxed is None:
        return None
    verdict = optimum_or_ray(search, relaxed, RELAXED_FLOOR * search.options.tol)
    if not verdict:
        search.run.note = "starting again with the huge bounds, which were left out at first"
    return verdict


def optimum_or_ray(search: Search, problem: Problem, floor: float = 0.0) -> Verdict | None:
    """The method on the presolved problem, and the auxiliary problems if it diverges or stalls."""
    attempt = search.begin(problem, not search.options.no_presolve)
    if verdict := search.converge(attempt, floor):
        return verdict
    # An iterative method that has given up on its way to an optimum would give up on the auxiliary problems too.
    gave_up = attempt.failure and not (_is_exact(search) or attempt.watch.diverging)
    if attempt.least_error <= (UNDER_WAY if gave_up else search.options.tol):
        return None
    with search.run.context.stopwatch.phase("rays"):
        return search.conclude(search.prover.by_auxiliary_problems(problem))


def after_a_stall(search: Search) -> Verdict | None:
    """Iterations and simplex steps take turns, the cheaper hope first, and last simplex steps at any price."""
    attempt = search.attempt
    assert attempt
    search.run.note = "no ray was found: going on toward an optimum"
    if attempt.least_error > search.options.tol and (verdict := search.persist(attempt, FIRST_ITERATIONS)):
        return verdict
    near = attempt.least_error <= NEARLY_THERE
    if verdict := _by_simplex(search, inf if near else FIRST_TRY):
        return verdict
    if verdict := search.persist(attempt):
        return verdict
    if (second := _second_chance(search, attempt)) and (verdict := search.persist(search.begin(second, False))):
        return verdict
    return None if near else _by_simplex(search, inf)


def marginal_ray(search: Search) -> Verdict | None:
    """It counts only now, and not against a point that is feasible within the tolerance and all but optimal."""
    search.judge_attempt()
    if search.judge.came_within(ALL_BUT_OPTIMAL):
        return None
    return search.conclude(search.prover.marginal)


def vertex_of_fitted_rows(search: Search, interior: Answer) -> Verdict | None:
    """Where rounded rows contradict each other, a vertex puts the whole miss in one; the interior point shares it."""
    if interior.residuals.primal_residual <= CONTRADICTION:
        return None
    with crossed_over(search.run, fitted_to(search.problem, interior.x), interior.x, interior.y) as simplex:
        return search.pivot(simplex, has_optimum=True)


def give_up(search: Search) -> Verdict:
    other = "a larger --tol" if search.options.precond == "auto" else "--precond auto"
    failure = search.attempt.failure if search.attempt else None
    return Verdict(Status.STALLED, failure or f"the iterates stopped improving; try {other}")


def _is_exact(search: Search) -> bool:
    return search.options.precond in ("auto", "chol")


def _by_simplex(search: Search, runs: float) -> Verdict | None:
    """Only under `auto`: a named preconditioner does its own work, or the run says that it could not."""
    if search.options.precond != "auto":
        return None
    search.judge_attempt()
    best, a = search.judge.best, search.problem.a
    x, y = (best.x, best.y) if best and search.judge.least_error < inf else (np.zeros(a.columns), np.zeros(a.rows))
    search.run.note = "the iterates gave no verified answer: going on by crossover and simplex steps"
    with crossed_over(search.run, search.problem, x, y) as simplex:
        # Numbers that stall the method are too hard for the coarsest steps to be trusted.
        simplex.solve(most_work := simplex.tableau.work + runs * interior_work(simplex))
        simplex.sharpen()
        verdict = search.pivot(simplex, most_work)
    if verdict:
        search.run.warnings.append("the interior-point method gave no verified answer; simplex steps finished the run")
    return verdict


def _second_chance(search: Search, attempt: Attempt) -> Problem | None:
    """What to solve without presolve, if there is reason to think that it would go better."""
    x, options = search.prover.feasible_x, search.options
    if x is not None and search.conditions.primal_residual(x) > CONTRADICTION:
        search.run.note = "starting again without presolve, on rows fitted to a point that nearly satisfies them"
        return fitted_to(search.problem, x)
    # A named iterative method that has stalled would only stall again, on a larger system.
    suspect = attempt.least_error <= options.tol or attempt.presolved is None
    if options.no_presolve or not (suspect or (_is_exact(search) and not attempt.failure)):
        return None
    search.run.note = "starting again without presolve"
    return search.problem
