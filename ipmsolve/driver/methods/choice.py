"""Which method a problem is given to, and which goes on when that one ends. All costs are in multiply-adds."""

from collections.abc import Iterator

from ...problem import Problem
from ..ledger import Run
from .base import Method
from .interior import InteriorPoint

# An interior-point run takes about this many iterations.
ITERATIONS = 25
# Where the factor is dearer than this for each nonzero, row and column, the iterative path is taken to cost that.
ITERATIVE_COST = 2000.0
# The interior-point method starts from the first-order method's point if that has no larger doubt.
WARM = 1e-2
# The basis of an iterative solver has a column for each row, so the dual is the better side if there are this many
# times more rows than columns.
TALL = 2.0


def methods(run: Run, problem: Problem, phase: str) -> Iterator[Method]:
    """The first method, and each time that one has ended without an answer, the next if there is any."""
    options, a = run.context.options, problem.a
    side = options.dualize or ("auto" if options.precond == "auto" and not options.paper else "off")
    tall = side == "auto" and a.rows > TALL * a.columns
    if options.method == "pdhg" and a.rows and a.columns:
        from .first_order import FirstOrder

        yield FirstOrder(run, problem, phase, side == "on")
        return
    # The direct path orders the augmented system, which comes to the same as taking the dual.
    dualize = side == "on" or (tall and options.precond not in ("auto", "chol"))
    interior = InteriorPoint(run, problem, phase, dualize)
    cost = interior.solver.dear_factor if options.precond == "auto" and interior.has_system else 0.0
    if cost and options.chooses_method and not options.dump_systems:
        from .first_order import FirstOrder
        from .forecast import Forecast

        size = a.nonzeros + a.rows + a.columns
        run.remark("trying pdhg: the factor is dear")
        first = FirstOrder(run, problem, phase, forecast=Forecast(ITERATIONS * min(cost, ITERATIVE_COST * size), size))
        yield first
        if tall:
            interior = InteriorPoint(run, problem, phase, dualize := True)
        if first.point and first.point.doubt <= WARM:
            run.remark(f"switched to the interior-point method, from pdhg's point: {first.reason}")
            interior.start_from(first.point.x, first.point.y)
            yield interior
            if interior.least_error <= options.tol:
                return
            run.remark("starting afresh: the iterates from pdhg's point stalled")
            del interior
            interior = InteriorPoint(run, problem, phase, dualize)
        else:
            run.remark(f"switched to the interior-point method: {first.reason}")
    yield interior
