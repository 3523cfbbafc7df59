"""`--precond ichol`: CG on the normal equations, preconditioned by an incomplete Cholesky factor.

The factor is that of the sparse columns alone. The dense ones join it as a correction of low rank.
"""

import numpy as np

from ...errors import SolverFailure
from ...linalg._sparse import Csc
from ...linalg.cholesky._bordered import bordered_graph
from ...linalg.incomplete._gram import Gram, Symmetric, form_lower, lower_pattern
from ...linalg.incomplete._ichol import IncompleteCholesky
from ...linalg.ordering.symbolic import Graph
from ...options import MAX_COUNT
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from ..direct.reduction import DENSE_LENGTH, MAX_INDICES, dense_columns
from ..failures import Failures
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .normal import VECTOR_PASSES, NormalEquations

# The (shift, compensation) of `IncompleteCholesky.factor`, tried in turn. Past a compensation of 1, only rounding can
# cause a breakdown. The least shift gives a dependent row its pivot.
SHIFTS = [(1e-13, 0.0), (1e-13, 0.1), (1e-13, 0.3), (1e-13, 1.0), (1e-10, 1.0), (1e-6, 1.0), (1e-2, 1.0)]
# Bounds the weights, so that their products do not overflow.
MIN_D = 1e-30
# A free column weighs this many times the heaviest other. More would cost CG steps, and less, corrections.
FREE_WEIGHT = 1.0
# The correction takes at most this many dense columns, and this many entries for each nonzero of A.
MAX_RANK, CORRECTION_ENTRIES = 200, 30
# This share of its diagonal stays in the factor, as the sparse columns alone may be singular.
DENSE_SHARE = 1e-10
# Up to this weight, CG may multiply by the formed matrix. Beyond it, its entries lose the light columns to rounding.
FORMED_WEIGHT = 1e7
# The run is hopeless when, since its error last halved, this many iterations had a solve that missed its tolerance.
MAX_FAILURES = 6
# The passes over A that a solve makes before and after CG.
OUTER_PASSES = 5


class IncompleteCholeskySolver(NewtonSolver):
    """`work` counts the multiply-adds so far, and `step_work` those of one CG step since the last update.

    `step_limit` is the most steps that one solve may take, and may be changed at any time.
    """

    name = "ichol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.step_limit = context.options.max_inner or MAX_COUNT
        self.work = self.step_work = 0.0
        with context.stopwatch.phase("analyse"):
            self._dense, self._sparse, graph = _split(system.a, context.deadline)
            # Short rows first: that drops about as little as minimum degree, and costs next to nothing.
            self._order = np.argsort(np.diff(graph.indptr), kind="stable").astype(np.int32)
            self._pattern = lower_pattern(*graph, self._order)
            self._a = a = system.a.transpose().take_columns(self._order).transpose()
            self._a_sparse = a.take_columns(self._sparse) if self._dense.size else a
            self._a_dense = dense = a.take_columns(self._dense)
            self._dense_squares = dense.squared()
            self._factor = IncompleteCholesky(self._pattern, context.options.ichol_fill)
            self._equations = NormalEquations(system.a, context.deadline, self._order)
        self._rank = min(dense.columns, MAX_RANK, CORRECTION_ENTRIES * a.nonzeros // a.rows)
        lengths = np.diff(self._a_sparse.indptr).astype(float)
        self._forming_work = float(lengths @ (lengths + 1)) / 2 + self._pattern.nonzeros
        self._level = 0  # which of SHIFTS last worked
        self._missed, self._failures = False, Failures(MAX_FAILURES)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._give_up_if_hopeless(progress)
        with self.context.stopwatch.phase("factor"):
            weights, diagonal, earlier_work = self._set_weights(d, e), e[self._order], self._factor.work
            lower = self._precondition(weights, diagonal)
            product_work = 2 * self._a.nonzeros + self._a.columns
            formed = not self._dense.size and 2 * lower.nonzeros < product_work and weights.max() <= FORMED_WEIGHT
            self._equations.update(d, e, Symmetric(lower) if formed else Gram(self._a, weights, diagonal), self._factor)
        self.step_work = 2 * lower.nonzeros if formed else product_work
        self.step_work += 2 * self._factor.nonzeros + (2 * self._rank + VECTOR_PASSES) * lower.rows
        self.work += self._forming_work + self._factor.work - earlier_work

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with self.context.stopwatch.phase("krylov"):
            effort = self._equations.solve(r1, r2, tolerance, out, self.step_limit)
        self.work += effort.steps * self.step_work + OUTER_PASSES * self._a.nonzeros
        self._missed |= not effort.converged
        return effort

    def _give_up_if_hopeless(self, progress: Progress) -> None:
        self._failures.count += self._missed
        self._missed = False
        if self._failures.are_too_many(progress):
            raise SolverFailure("CG with incomplete Cholesky no longer converges; try --precond hybrid or --ichol-fill")

    def _set_weights(self, d: Floats, e: Floats) -> Floats:
        weights, free = self._equations.weights, self.system.free
        np.reciprocal(np.maximum(d, MIN_D), out=weights)
        if free.any():
            weights[free] = FREE_WEIGHT * max(weights[~free].max(initial=1.0), e.max())
        return weights

    def _precondition(self, weights: Floats, diagonal: Floats) -> Csc:
        """Compute the factor and its correction. Returns the lower triangle that was factored."""
        if not self._dense.size:
            return self._factorize(weights, diagonal)
        # The heaviest dense columns make the correction. The others count by their diagonal alone.
        dense_weights = weights[self._dense]
        traces = dense_weights * self._dense_squares.tdot(np.ones(diagonal.size))
        heaviest = np.argsort(-traces, kind="stable")[: self._rank]
        on_diagonal = dense_weights.copy()
        on_diagonal[heaviest] *= DENSE_SHARE
        lower = self._factorize(weights[self._sparse], diagonal + self._dense_squares.dot(on_diagonal))
        if heaviest.size:
            columns = self._a_dense.take_columns(heaviest)
            self._factor.add_low_rank(columns, dense_weights[heaviest], self.context.deadline)
        return lower

    def _factorize(self, weights: Floats, diagonal: Floats) -> Csc:
        deadline = self.context.deadline
        lower = form_lower(self._a_sparse, weights, diagonal, self._pattern, deadline)
        on_diagonal = lower.indptr[:-1]
        lower.data[on_diagonal[lower.data[on_diagonal] == 0]] = 1.0  # an empty equation
        for level in range(max(self._level - 1, 0), len(SHIFTS)):
            if self._factor.factor(lower, *SHIFTS[level], deadline):
                self._level = level
                return lower
        raise SolverFailure("the incomplete Cholesky factorisation breaks down under every shift")


def _split(a: Csc, deadline: Deadline) -> tuple[Ints, Ints, Graph]:
    """The dense columns, the others, and the graph of the others' normal matrix, whose size is linear in that of A.

    Where most columns are long, none stands out as dense. If the graph then grows too big, every long one counts.
    """
    for dense in (dense_columns(a), np.flatnonzero(np.diff(a.indptr) > DENSE_LENGTH).astype(np.int32)):
        sparse = np.delete(np.arange(a.columns, dtype=np.int32), dense)
        part = a.take_columns(sparse) if dense.size else a
        graph = bordered_graph(part, dense[:0], min(DENSE_LENGTH * a.nonzeros, MAX_INDICES), deadline)
        if graph is not None:
            return dense, sparse, Graph(*graph)
    raise SolverFailure("the normal matrix has too many entries for 32-bit indices; try --precond lu")
