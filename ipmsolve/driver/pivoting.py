"""The ways into the simplex steps: from an interior point, through presolve or not, and from a basis.

`vertex` is loaded when it is first needed, which in most runs is never.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from ..presolve.presolved import Presolved
from ..problem import Problem
from ..runtime.arrays import Floats, Ints
from .ledger import Run
from .pipeline import ReducedPoint

if TYPE_CHECKING:
    from ..vertex.simplex import Simplex

# An interior-point run with crossover costs about this much for each nonzero, row and column, and this much in all
# however small the model is ...
WORK_PER_ENTRY, LEAST_WORK = 2000.0, 1e7
# ... and, where factors fill in, about as much as this many factorisations of a basis.
FACTORIZATIONS = 20.0


def interior_work(simplex: Simplex) -> float:
    """A guess at the cost of solving afresh. The basis must have been factored."""
    basis = simplex.tableau.basis
    size = basis.matrix.nonzeros + basis.matrix.columns
    return LEAST_WORK + WORK_PER_ENTRY * size + FACTORIZATIONS * basis.lu.factor_work


@contextmanager
def pivoting(run: Run, problem: Problem, resume: Callable[..., Simplex] | None = None) -> Iterator[Simplex]:
    """A tableau whose time and pivots are booked to the run. `resume` gives one that is not new."""
    from ..vertex.simplex import Simplex

    with run.context.stopwatch.phase("crossover"):
        simplex = (resume or Simplex)(problem, run.context.deadline, run.record_pivots)
        try:
            yield simplex
        finally:
            run.pivots += simplex.pivots


@contextmanager
def crossed_over(
    run: Run, problem: Problem, x: Floats, y: Floats, advice: Floats | None = None, basic: Ints | None = None
) -> Iterator[Simplex]:
    from ..vertex.crossover import cross_over

    with pivoting(run, problem) as simplex:
        cross_over(simplex, x, y, basic, advice)
        yield simplex


@contextmanager
def crossed_over_from(
    run: Run, problem: Problem, reduced: ReducedPoint | None, x: Floats, y: Floats
) -> Iterator[Simplex]:
    """From (x, y), which is `reduced` after postsolve, if that is given.

    Most pushes are made on the presolved problem, where they are fewer and cheaper. Its vertex, postsolved, is an
    exactly complementary pair, from which a second crossover has little to do. So presolve is not undone on bases.
    A folded problem is unfolded first, since a vertex of it is the centre of a face of the whole.
    """
    basic, advice = reduced.basic if reduced else None, None
    if reduced and reduced.presolved:
        presolved, basic = reduced.presolved.unfolded, None if reduced.presolved.folded else basic
        small_x, small_y = reduced.presolved.unfold(reduced.x, reduced.y)
        if presolved.problem.a.nonzeros:
            with crossed_over(run, presolved.problem, small_x, small_y, basic=basic) as small:
                if small.is_optimal():
                    x, y, advice = postsolved_vertex(problem, presolved, small)
            run.note = "from the presolved model to the model as read"
        basic = None
    with crossed_over(run, problem, x, y, advice, basic) as simplex:
        yield simplex


def postsolved_vertex(problem: Problem, presolved: Presolved, small: Simplex) -> tuple[Floats, Floats, Floats]:
    """x and y, and whether each column and row is basic in the presolved problem, or NaN if presolve removed it."""
    rows, columns = presolved.origins()
    advice = np.full(problem.a.columns + max(problem.a.rows, 1), np.nan)  # a tableau has at least one row
    is_basic = (small.tableau.basis.position >= 0).astype(np.float64)
    advice[columns], advice[problem.a.columns + rows] = small.form.parts(is_basic)
    return *presolved.postsolve(small.values()[0], small.multipliers()[1], vertex=True), advice
