"""Proving that a model has no optimum. The auxiliary problems are built from the model as read, before presolve."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..ipm.auxiliary import feasibility_problem, ray_problem
from ..linalg.scaling import equilibrate
from ..problem import Problem
from ..result import Status
from ..runtime.arrays import Floats, max_abs
from ..runtime.lazy import lazy
from .checks.reported_point import signed_duals
from .checks.verify import Conditions, RayCheck
from .ledger import Run
from .pipeline import Attempt, Candidate
from .pivoting import optimal_vertices

# Iterates of an auxiliary problem are tried from this accuracy on. Earlier ones can be rays too, but they have not
# yet singled out the rows at fault.
ACCURACY = 1e-5
# A feasible point is improved to this share of the tolerance, if it can be, since the rows may be fitted to it.
POLISH = 1e-4
# An interior iterate has no exact zeros, and a ray needs them. Entries below each of these shares of the largest are
# dropped in turn, the sparsest ray first.
CUTS = (1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 0.0)
# The ray of a model with whole numbers is often made of simple fractions. Rounded to multiples of 1/lcm(1..16), and
# then divided by a power of two in its place, it is exact: no rounding is left to meet a huge bound.
DENOMINATOR, BINARY_DENOMINATOR = 720720, 2**20
# How many rows or columns a message names.
NAMED = 5


class Proof(NamedTuple):
    status: Status
    ray: Floats
    x: Floats  # feasible if the model is unbounded, and otherwise the nearest to feasible that was found


class Prover:
    """Feasibility comes first: a model that is both primal and dual infeasible is infeasible."""

    def __init__(self, run: Run, conditions: Conditions) -> None:
        self._run, self._problem, self._conditions = run, conditions.problem, conditions
        self._tol = run.context.options.tol
        self.feasible_x: Floats | None = None  # within the tolerance
        # A ray that a change of the bounds within the tolerance would void. An optimum, if one is found, beats it.
        self.marginal: Proof | None = None

    def by_auxiliary_problems(self, relaxed: Problem) -> Proof | None:
        """`relaxed` is the problem or a relaxation of it. Whatever it yields is checked on the model."""
        return self._decide_feasibility(relaxed) or self._find_direction()

    def by_iterate(self, x: Floats, y: Floats) -> Proof | None:
        """A proof from a point that has run far out along a ray."""
        return self.by_multipliers(x, y) or self.by_direction(x)

    def by_multipliers(self, x: Floats, y: Floats) -> Proof | None:
        """A proof of infeasibility from row multipliers that are a ray, or nearly."""
        ray = _sparsest_ray(signed_duals(self._conditions, y), self._units[0], self._conditions.infeasibility_margin)
        if ray is None:
            return None
        if self._conditions.infeasibility_margin(ray).least_residual > self._tol:
            return Proof(Status.INFEASIBLE, ray, x)
        self.marginal = Proof(Status.INFEASIBLE, ray, x if self.feasible_x is None else self.feasible_x)
        return None

    def by_direction(self, d: Floats) -> Proof | None:
        """A proof of unboundedness likewise, once a feasible point is known."""
        if self.feasible_x is None:
            return None
        d = np.where(np.isinf(np.where(d > 0, self._problem.col_upper, self._problem.col_lower)), d, 0.0)
        ray = _sparsest_ray(d, self._units[1], self._conditions.unboundedness_gain)
        return None if ray is None else Proof(Status.UNBOUNDED, ray, self.feasible_x)

    def keep_if_feasible(self, x: Floats) -> float:
        """Returns the primal residual of x."""
        x = np.clip(x, self._problem.col_lower, self._problem.col_upper)
        if (residual := self._conditions.primal_residual(x)) <= self._tol:
            self.feasible_x = x
        return residual

    def _attempt(self, problem: Problem, phase: str, note: str) -> Attempt:
        self._run.note = note
        return Attempt(self._run, problem, phase, not self._run.context.options.no_presolve)

    def _points(self, attempt: Attempt) -> Iterator[Candidate]:
        """The iterates until one is optimal, then vertices. Only a basic ray is exact, unless by luck."""
        for candidate in attempt.candidates(ACCURACY):
            yield candidate
            if attempt.least_error <= POLISH * self._tol:
                break
        if attempt.least_error <= ACCURACY and (best := attempt.best()):
            self._run.note = "making the solution of the auxiliary problem exact"
            yield from optimal_vertices(self._run, attempt.problem, best)

    def _decide_feasibility(self, problem: Problem) -> Proof | None:
        """Look for a ray, or else keep a feasible point. There may be neither."""
        if self.feasible_x is not None:
            return None
        note = "looking for a feasible point, or for proof that there is none"
        attempt = self._attempt(feasibility_problem(problem), "feasibility", note)
        for elastic_x, y, far_out in self._points(attempt):
            x = elastic_x[: problem.a.columns]
            if proof := self.by_multipliers(x, y):
                return proof
            residual = np.inf if far_out else self.keep_if_feasible(x)
            if self.feasible_x is not None and min(residual, attempt.least_error) <= POLISH * self._tol:
                break
        return None

    def _find_direction(self) -> Proof | None:
        if self.feasible_x is None:
            return None
        directions = ray_problem(self._problem)
        note = "looking for a direction in which the objective improves without end"
        attempt = self._attempt(directions, "ray", note)
        for d, _, _ in self._points(attempt):
            if proof := self.by_direction(d):
                return proof
            if attempt.least_error <= self._tol and directions.c @ d >= -self._tol:
                break
        return None

    @lazy
    def _units(self) -> tuple[Floats, Floats]:
        return equilibrate(self._problem.a)


def _sparsest_ray(vector: Floats, units: Floats, check: Callable[[Floats], RayCheck]) -> Floats | None:
    sizes, tried = np.abs(vector / units), 0
    if not 0 < max_abs(sizes) < np.inf:
        return None
    for cut in CUTS:
        ray = np.where(sizes > cut * sizes.max(), vector, 0.0)
        if tried < (tried := int(np.count_nonzero(ray))):
            rounded: Floats = np.rint(DENOMINATOR * ray / max_abs(ray)) / BINARY_DENOMINATOR + 0.0
            normalized: Floats = np.ldexp(ray, -np.frexp(max_abs(ray))[1])  # which rounds nothing
            for candidate in rounded, normalized:
                if check(candidate).valid:
                    return candidate
    return None


def name_heaviest(kind: str, names: list[str], weights: Floats) -> str:
    """The rows or columns with the largest weights in a ray, as in "rows A, B and 3 more"."""
    count = int(np.count_nonzero(weights))
    heaviest = np.argsort(-np.abs(weights), kind="stable")[: min(count, NAMED)]
    rest = f" and {count - NAMED} more" if count > NAMED else ""
    return f"{kind}{'s' * (count > 1)} {', '.join(names[k] for k in heaviest)}{rest}"
