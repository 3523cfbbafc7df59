"""`--precond ichol`: CG on the normal equations, preconditioned by an incomplete Cholesky factor.

The factor is that of the sparse columns alone. The dense ones join it as a correction of low rank.
"""

import numpy as np
import scipy.sparse as sp

from .._deadline import Deadline
from ..arrays import Floats, Ints
from ..errors import SolverFailure
from ..linalg._amd import minimum_degree
from ..linalg._bordered import bordered_graph
from ..linalg._gram import Gram, form_lower
from ..linalg._ichol import IncompleteCholesky
from ..linalg._operator import Operator
from ..linalg._sparse import Csc
from ..linalg.symbolic import Graph
from ..options import MAX_COUNT
from .normal import NormalEquations
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .reduction import DENSE_LENGTH, MAX_INDICES, dense_columns

LEAST_SHIFT, SHIFT_GROWTH, MOST_SHIFT = 1e-12, 10.0, 1e6
SHIFT_DECAY = 100.0
DENSE_SHARE = 1e-10
FREE_WEIGHT = 1.0
MIN_D = 1e-30
MAX_RANK, RANK_BUDGET = 200, 30
VECTOR_PASSES = 6


class IncompleteCholeskySolver(NewtonSolver):
    """`work` counts the multiply-adds so far, and `step_work` those of one CG step since the last update.

    `step_limit` is the most steps that a solve may take, and may be changed at any time.
    """

    name = "ichol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.step_limit = context.options.max_inner or MAX_COUNT
        self.work = self.step_work = 0.0
        self.shift = 0.0
        with context.stopwatch.phase("factor"):
            self._dense, self._sparse, graph = _split(system.a, context.deadline)
            self._order = minimum_degree(*graph, context.deadline)
            self._pattern = _lower_pattern(graph, self._order)
            self._a = system.a.transpose().take_columns(self._order).transpose()
            self._a_dense = self._a.take_columns(self._dense)
            self._a_sparse = self._a.take_columns(self._sparse) if self._dense.size else self._a
            self._factor = IncompleteCholesky(self._pattern, context.options.ichol_fill)
        self._equations = NormalEquations(system.a, context.deadline, self._order)
        lengths = np.diff(self._a_sparse.indptr).astype(float)
        self._forming_work = float(lengths @ (lengths + 1)) / 2 + self._pattern.nonzeros
        u = self._a_dense
        self._dense_squares = Csc(u.rows, u.indptr, u.indices, u.data**2)
        self._rank = min(self._dense.size, MAX_RANK, RANK_BUDGET * system.a.nonzeros // system.a.rows)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        with self.context.stopwatch.phase("factor"):
            weights, diagonal = self._equations.weights, e[self._order]
            np.reciprocal(np.maximum(d, MIN_D), out=weights)
            free = self.system.free
            if free.any():
                weights[free] = 0
                weights[free] = FREE_WEIGHT * max(weights.max(), e.max(), 1.0)
            before = self._factor.work
            lower = self._precondition(weights, diagonal)
            a = self._a
            product = 2 * a.nonzeros + 2 * a.columns
            matrix: Operator = Gram(a, weights, diagonal)
            self._equations.update(d, e, matrix, self._factor)
            self.step_work = product + 2 * self._factor.nonzeros + (VECTOR_PASSES + 2 * self._rank) * a.rows
            self.work += self._forming_work + self._factor.work - before

    def _precondition(self, weights: Floats, diagonal: Floats) -> Csc:
        deadline, dense_weights = self.context.deadline, weights[self._dense]
        heaviest = np.argsort(-dense_weights * self._dense_squares.tdot(np.ones(diagonal.size)), kind="stable")[
            : self._rank
        ]
        on_diagonal = dense_weights.copy()
        on_diagonal[heaviest] *= DENSE_SHARE
        diagonal = diagonal + self._dense_squares.dot(on_diagonal)
        lower = form_lower(self._a_sparse, weights[self._sparse], diagonal, self._pattern, deadline)
        first = lower.indptr[:-1]
        lower.data[first[lower.data[first] == 0]] = 1.0
        self.shift = max(self.shift / SHIFT_DECAY, LEAST_SHIFT)
        while not self._factor.factor(lower, self.shift, deadline):
            self.shift *= SHIFT_GROWTH
            if self.shift > MOST_SHIFT:
                raise SolverFailure("the incomplete Cholesky factorisation breaks down under every shift")
        if heaviest.size:
            self._factor.add_low_rank(self._a_dense.take_columns(heaviest), dense_weights[heaviest], deadline)
        return lower

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with self.context.stopwatch.phase("krylov"):
            effort = self._equations.solve(r1, r2, tolerance, out, self.step_limit)
        self.work += (effort.steps + 2) * self.step_work
        return effort


def _split(a: Csc, deadline: Deadline) -> tuple[Ints, Ints, Graph]:
    """The dense columns, the others, and the graph of the others' normal matrix."""
    for dense in (dense_columns(a), np.flatnonzero(np.diff(a.indptr) > DENSE_LENGTH).astype(np.int32)):
        sparse = np.delete(np.arange(a.columns, dtype=np.int32), dense)
        part = a.take_columns(sparse) if dense.size else a
        graph = bordered_graph(part, dense[:0], min(DENSE_LENGTH * a.nonzeros, MAX_INDICES), deadline)
        if graph is not None:
            return dense, sparse, Graph(*graph)
    raise SolverFailure("the normal matrix has too many entries for 32-bit indices; try --precond lu")


def _lower_pattern(graph: Graph, order: Ints) -> Csc:
    """The lower triangle of the reordered graph, with a diagonal and sorted rows."""
    size = order.size
    place = np.empty_like(order)
    place[order] = np.arange(size)
    columns, rows = np.repeat(place, np.diff(graph.indptr)), place[graph.indices]
    below = rows > columns
    entries = np.concatenate([place, rows[below]]), np.concatenate([place, columns[below]])
    return Csc.from_scipy(sp.coo_array((np.ones(entries[0].size), entries), shape=(size, size)))
