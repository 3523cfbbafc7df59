"""An incomplete Cholesky factor of the normal matrix A W Aᵀ + E.

The factor is that of the sparse columns alone. The dense ones join it as a correction of low rank.
"""

import numpy as np

from ...errors import IndexLimitReached, SolverFailure
from ...linalg._sparse import Csc
from ...linalg.cholesky._bordered import bordered_graph
from ...linalg.incomplete._gram import form_lower, lower_pattern
from ...linalg.incomplete._ichol import IncompleteCholesky
from ...linalg.ordering.symbolic import Graph
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from ...runtime.memory import require
from ..counts import add
from ..direct.formulation import DENSE_LENGTH, MAX_INDICES, dense_columns
from ..protocol import Context, System
from .normal import set_weights

# The (shift, compensation) of `IncompleteCholesky.factor`, tried in turn. Past a compensation of 1, only rounding can
# cause a breakdown. The least shift gives a dependent row its pivot.
SHIFTS = [(1e-13, 0.0), (1e-13, 0.1), (1e-13, 0.3), (1e-13, 1.0), (1e-10, 1.0), (1e-6, 1.0), (1e-2, 1.0)]
# The correction takes at most this many dense columns, and this many entries for each nonzero of A.
MAX_RANK, CORRECTION_ENTRIES = 200, 30
# This share of its diagonal stays in the factor, as the sparse columns alone may be singular.
DENSE_SHARE = 1e-10
# The memory of the pattern, the matrix and the factor for each entry of a triangle, and of the copies of A.
ENTRY_BYTES, NONZERO_BYTES = 44, 36


class IncompleteFactor:
    """`inverse` approximates that of the normal matrix. It, `a` and `lower` take the rows in `order`.

    `weights` is W, which is D⁻¹ but for free columns. `work` counts the multiply-adds so far.
    """

    lower: Csc  # the triangle that was last factored

    def __init__(self, system: System, context: Context) -> None:
        self._free, self._deadline, self._team = system.free, context.deadline, context.team
        try:
            self.dense, self._sparse, graph = _split(system.a, context.deadline)
            entries = graph.indices.size // 2 + system.a.rows * min(1 + context.options.ichol_fill, system.a.rows // 2)
            require(ENTRY_BYTES * entries + NONZERO_BYTES * system.a.nonzeros, "its entries")
        except MemoryError as error:
            cause = f"the incomplete factor is too big for memory: {str(error) or 'its pattern does not fit'}"
            raise SolverFailure(cause, "try --precond sparsified") from None
        # Short rows first: that drops about as little as minimum degree, and costs next to nothing.
        self.order = np.argsort(np.diff(graph.indptr), kind="stable").astype(np.int32)
        self._pattern = lower_pattern(*graph, self.order)
        self.a = a = system.a.transpose().take_columns(self.order).transpose()
        self._a_sparse = a.take_columns(self._sparse) if self.dense.size else a
        self._a_dense = a.take_columns(self.dense)
        self._dense_squares = self._a_dense.squared()
        self.inverse = IncompleteCholesky(self._pattern, context.options.ichol_fill)
        self.weights = np.empty(a.columns)
        self.rank = min(self.dense.size, MAX_RANK, CORRECTION_ENTRIES * a.nonzeros // a.rows)
        lengths = np.diff(self._a_sparse.indptr).astype(float)
        self._forming_work = float(lengths @ (lengths + 1)) / 2 + self._pattern.nonzeros
        self._updates = 0
        self._level = 0  # which of SHIFTS last worked

    @property
    def work(self) -> float:
        return self._updates * self._forming_work + self.inverse.work

    def update(self, d: Floats, e: Floats, counts: dict[str, float]) -> None:
        """Compute the factor and its correction, and record that in `counts`."""
        weights, diagonal = self.weights, e[self.order]
        set_weights(weights, d, e, self._free)
        self._updates += 1
        if not self.dense.size:
            self._factorize(weights, diagonal, counts)
            return
        # The heaviest dense columns make the correction. The others count by their diagonal alone.
        dense_weights = weights[self.dense]
        traces = dense_weights * self._dense_squares.tdot(np.ones(diagonal.size))
        heaviest = np.argsort(-traces, kind="stable")[: self.rank]
        on_diagonal = dense_weights.copy()
        on_diagonal[heaviest] *= DENSE_SHARE
        self._factorize(weights[self._sparse], diagonal + self._dense_squares.dot(on_diagonal), counts)
        if heaviest.size:
            self.inverse.add_low_rank(self._a_dense.take_columns(heaviest), dense_weights[heaviest], self._deadline)

    def _factorize(self, weights: Floats, diagonal: Floats, counts: dict[str, float]) -> None:
        self.lower = lower = form_lower(self._a_sparse, weights, diagonal, self._pattern, self._deadline, self._team)
        on_diagonal = lower.indptr[:-1]
        lower.data[on_diagonal[lower.data[on_diagonal] == 0]] = 1.0  # an empty equation
        for level in range(max(self._level - 1, 0), len(SHIFTS)):
            shift, compensation = SHIFTS[level]
            add(counts, incomplete_factorizations=1)
            if self.inverse.factor(lower, shift, compensation, self._deadline):
                self._level, nonzeros = level, self.inverse.nonzeros + lower.rows
                counts.update(nonzeros=nonzeros, shift=shift, compensation=compensation, rank=self.rank)
                return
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
    raise IndexLimitReached("the normal matrix has too many entries for 32-bit indices", "try --precond lu")
