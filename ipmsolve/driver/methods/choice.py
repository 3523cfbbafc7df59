"""Which method a problem is given to, and which goes on when that one ends."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ...kkt.direct import estimate
from ...linalg._sparse import Csc
from ...problem import Problem
from ...runtime.lazy import lazy
from ..ledger import Run
from .base import Method
from .interior import InteriorPoint

if TYPE_CHECKING:
    from .first_order import FirstOrder

# The first-order method is tried when an iteration with a factor costs the first number of multiply-adds for each
# nonzero, row and column. From the second on, the interior-point method would take an iterative path.
DEAR, VERY_DEAR = 300.0, estimate.DEAR
# With this many times more columns than rows, or the reverse, most lines are at rest, and sifting pays even against a
# cheap factor. That holds from this size on; below it, either method is done in a moment.
LOPSIDED, LOPSIDED_SIZE = 20, 300_000
# From this size on a sample of the rows prices the factor first, which may spare an ordering and three copies of A.
SAMPLED_SIZE = 200_000
# Where the sample's lower bound says anything, it is about this many times too low.
SAMPLE_SHORTFALL = 5.0
# The basis of an iterative solver has a column for each row, so the dual is the better side if there are this many
# times more rows than columns, elastic ones aside.
TALL = 2.0
# The first-order method takes it only if this share of the rows have an elastic column.
ELASTIC_SHARE = 0.5


def methods(run: Run, problem: Problem, phase: str) -> Iterator[Method]:
    """The first method, and each time that one has ended without an answer, the next if there is any."""
    options, choice = run.context.options, _Choice(run, problem, phase)
    if not (problem.a.rows and problem.a.columns):
        yield InteriorPoint(run, problem, phase)  # which needs no iteration for that
    elif options.method == "pdhg":
        yield choice.first_order()
    elif options.chooses_method and not options.dump_systems and (reason := choice.reason_for_pdhg()):
        run.remark(f"trying pdhg: {reason}")
        yield from choice.pdhg_first()
    else:
        yield choice.interior()


class _Choice:
    def __init__(self, run: Run, problem: Problem, phase: str) -> None:
        self._run, self._problem, self._phase, self._size = run, problem, phase, problem.a.size
        self._priced: InteriorPoint | None = None  # on the primal; its analysis is not to be made twice

    def reason_for_pdhg(self) -> str | None:
        a = self._problem.a
        (fewer, short), (more, long) = sorted([(a.rows, "rows"), (a.columns, "columns")])
        if self._size >= LOPSIDED_SIZE and more >= LOPSIDED * fewer:
            return f"there are {more // fewer} times more {long} than {short}"
        return "the factor is dear" if self._costs_over(DEAR) else None

    def pdhg_first(self) -> Iterator[Method]:
        from .forecast import WARM, WARM_ERROR
        from .restricted import Restricted, is_wide

        run, options = self._run, self._run.context.options
        yield (first := self.first_order(lambda: self._direct_cost))
        if (best := first.best()) and first.doubt <= WARM and first.least_error <= WARM_ERROR:
            run.remark(f"switched to the interior-point method, from pdhg's point: {first.reason}")
            if is_wide(self._problem) and options.dualize != "on":
                yield (restricted := Restricted(run, self._problem, self._phase, best))
                if restricted.least_error <= options.tol:
                    return
                run.remark("working on all columns")
            warm = self.interior()
            warm.start_from(best.x, best.y)
            yield warm
            if warm.least_error <= options.tol:
                return
            run.remark("starting afresh: the iterates from pdhg's point stalled")
        else:
            run.remark(f"switched to the interior-point method: {first.reason}")
        yield self.interior()

    def first_order(self, direct_cost: Callable[[], float] | None = None) -> FirstOrder:
        """It treats both sides alike, but on the dual a row whose elastic column is in use can be set aside."""
        from .first_order import FirstOrder

        dualize = self._takes_dual(lambda: self._elastic_columns >= ELASTIC_SHARE * self._problem.a.rows)
        return FirstOrder(self._run, self._problem, self._phase, dualize, direct_cost)

    def interior(self) -> InteriorPoint:
        """A cheap factor has no need of the dual: ordering the augmented system comes to the same."""
        precond = self._run.context.options.precond
        dualize = self._takes_dual(lambda: self._costs_over(VERY_DEAR) if precond == "auto" else precond != "chol")
        priced, self._priced = self._priced, None
        return priced if priced and not dualize else InteriorPoint(self._run, self._problem, self._phase, dualize)

    def _takes_dual(self, would_gain: Callable[[], bool]) -> bool:
        options, a = self._run.context.options, self._problem.a
        side = options.dualize or ("auto" if options.precond == "auto" and not options.paper else "off")
        if side != "auto":
            return side == "on"
        if not (would_gain() and a.rows > TALL * (dual_rows := a.columns - self._elastic_columns)):
            return False
        self._run.remark(f"working on the dual, which has about {dual_rows:,} rows in place of {a.rows:,}")
        return True

    def _costs_over(self, ratio: float) -> bool:
        return self._direct_cost > ratio * self._size

    @lazy
    def _elastic_columns(self) -> int:
        from ...presolve.dual import elastic_columns

        return int(elastic_columns(self._problem).sum())

    @lazy
    def _direct_cost(self) -> float:
        """Of one iteration with a factor, in multiply-adds."""
        context, a = self._run.context, self._problem.a
        if self._size >= SAMPLED_SIZE:
            with context.stopwatch.phase("analyse"):
                # A matrix keeps its transpose, so this one is to take it along when it goes.
                least = estimate.least_factor_cost(Csc(a.rows, a.indptr, a.indices, a.data), context.deadline)
            if SAMPLE_SHORTFALL * least > VERY_DEAR * self._size:
                return SAMPLE_SHORTFALL * least
        self._priced = priced = InteriorPoint(self._run, self._problem, self._phase)
        return priced.solver.direct_cost if priced.has_system else 0.0
