"""From a model to a verdict: the stages of a run, in their order. See "From iterates to a status" in the docs."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import TimeLimitReached, is_out_of_memory
from ..result import Basis, Status
from . import recovery
from .checks.verify import crossed_bounds
from .judge import Verdict
from .pivoting import crossed_over_from, interior_work, pivoting
from .search import Search

# A basis that magnifies errors by more than the first is given to another LU, which must find its point to the second.
SUSPECT_MAGNIFICATION, RECOMPUTED = 1e9, 1e-6


def decide(search: Search, start: Basis | None) -> Verdict:
    """The first stage to give a proof settles the status."""
    verdict = (
        _bounds_that_cross(search)
        or _from_basis(search, start)
        or recovery.without_huge_bounds(search)
        or recovery.optimum_or_ray(search, search.problem)
        or recovery.after_a_stall(search)
        or recovery.marginal_ray(search)
        or recovery.give_up(search)
    )
    if verdict.status == Status.OPTIMAL and (start or search.options.crossover or search.options.ranging):
        verdict = _with_ranges(search, _with_usable_basis(search, _at_a_vertex(search, verdict)))
    return verdict


def _bounds_that_cross(search: Search) -> Verdict | None:
    message = crossed_bounds(search.model)
    return Verdict(Status.INFEASIBLE, message) if message else None


def _from_basis(search: Search, start: Basis | None) -> Verdict | None:
    if start is None:
        return None
    with pivoting(search.run, search.problem) as simplex:
        simplex.start_from(start)
        verdict = search.pivot(simplex, interior_work(simplex))
    if not verdict:
        search.run.note = "the simplex steps from the given basis fell behind: solving afresh"
    return verdict


def _at_a_vertex(search: Search, verdict: Verdict) -> Verdict:
    """Whatever happens here, the interior optimum stands."""
    attempt, interior = search.attempt, search.judge.best
    if verdict.basis or not (attempt and interior):
        return verdict
    with _optional(search, "no vertex was found, and the point is the interior optimum"):
        with crossed_over_from(search.run, search.problem, attempt, interior.x, interior.y) as simplex:
            if vertex := search.pivot(simplex, has_optimum=True):
                return vertex
        if vertex := recovery.vertex_of_fitted_rows(search, interior):
            return vertex
        raise _Failed
    search.judge.best = interior
    return verdict


def _with_usable_basis(search: Search, verdict: Verdict) -> Verdict:
    """A basis can be nonsingular only in exact arithmetic. Any other program would then take it for another point."""
    simplex, vertex = search.simplex, search.judge.best
    if not (verdict.basis and simplex and vertex) or simplex.magnification() <= SUSPECT_MAGNIFICATION:
        return verdict
    with _optional(search, "the point is optimal, but no basis is given"), search.run.context.stopwatch.phase("verify"):
        from .checks.verify_basis import recomputed_distance  # it needs scipy.sparse, which is slow to load

        if recomputed_distance(search.model, verdict.basis, vertex.x, vertex.activities.values) <= RECOMPUTED:
            return verdict
        raise _Singular
    return verdict._replace(basis=None)


def _with_ranges(search: Search, verdict: Verdict) -> Verdict:
    if search.options.ranging and search.simplex and verdict.basis:
        with _optional(search, "there are no ranges"), search.run.context.stopwatch.phase("ranging"):
            from ..vertex.ranging import find_ranges

            return verdict._replace(ranging=find_ranges(search.simplex, search.run.sense < 0))
    return verdict


class _Failed(Exception):
    pass


class _Singular(Exception):
    pass


CAUSES: dict[type[BaseException], str] = {
    _Failed: "the simplex steps did not reach the tolerance",
    _Singular: "the optimal one is singular to working precision",
    TimeLimitReached: "the time limit was reached",
    KeyboardInterrupt: "interrupted",
}


@contextmanager
def _optional(search: Search, loss: str) -> Iterator[None]:
    """Work that adds to an optimum. If it is cut short, the run warns and ends with what it has."""
    try:
        yield
    except BaseException as stop:
        cause = "out of memory" if is_out_of_memory(stop) else CAUSES.get(type(stop))
        if cause is None:
            raise
        search.run.warnings.append(f"{loss}: {cause}")
