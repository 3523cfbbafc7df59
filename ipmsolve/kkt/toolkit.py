"""Parts for a user's own NewtonSolver: our Krylov methods over Python functions, and a basis chosen by weight."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..linalg.krylov import _cg, _minres, _sqmr, _symmlq
from ..linalg.krylov._operator import Function
from ..linalg.lu.selection import BasisChooser
from ..runtime.arrays import Floats, Ints
from ..settings.spec import MAX_COUNT
from .protocol import Context, Effort, System

Map: TypeAlias = Callable[[Floats], Floats]

# The relative tolerance of a solve that is given none.
RELATIVE = 1e-8
# `spectrum` sets this, to be shown the matrix, the preconditioner and the order of each solve before it begins.
watcher: ContextVar[Callable[[Map, Map | None, int], None] | None] = ContextVar("watcher", default=None)


class KrylovMethod:
    def __init__(self, kernel: Callable[..., tuple[int, bool]], summary: str) -> None:
        self._kernel, self.__doc__ = kernel, summary

    def __call__(
        self,
        matrix: Map,
        b: ArrayLike,
        precondition: Map | None = None,
        *,
        context: Context | None = None,
        allowed: ArrayLike | None = None,
        relative: float | None = None,
        start: ArrayLike | None = None,
        max_steps: int | None = None,
    ) -> tuple[Floats, Effort]:
        """Solve matrix(x) = b from `start` or 0, where precondition(r) is about the inverse of the matrix times r.

        It stops when the true residual has ‖r‖₂ <= relative·‖b‖₂, or if `relative` is None when |r| <= allowed entry
        by entry. `context` brings the run's time limit, and `max_inner` as the default of `max_steps`. If the steps
        run out, or the method breaks down or stagnates, x is the best iterate kept.
        """
        context, rhs = context or Context(), np.ascontiguousarray(b, np.float64)
        if watch := watcher.get():
            watch(matrix, precondition, rhs.size)
        x = np.zeros(rhs.size) if start is None else np.array(start, np.float64)
        bounds = np.full(rhs.size, allowed, np.float64) if relative is None and allowed is not None else None
        goal = bounds, relative or (RELATIVE if allowed is None else 0.0)
        inverse = None if precondition is None else Function(rhs.size, precondition)
        limit = (context.options.max_inner or MAX_COUNT) if max_steps is None else max_steps
        return x, Effort(*self._kernel(Function(rhs.size, matrix), inverse, rhs, x, *goal, limit, context.deadline))


cg = KrylovMethod(_cg.cg, "Conjugate gradients: a positive semidefinite matrix, and a definite preconditioner.")
minres = KrylovMethod(_minres.minres, "MINRES: a symmetric matrix, and a positive definite preconditioner.")
symmlq = KrylovMethod(_symmlq.symmlq, "SYMMLQ: a symmetric matrix, and a positive definite preconditioner.")
sqmr = KrylovMethod(_sqmr.sqmr, "Symmetric QMR: a symmetric matrix and preconditioner, neither of them definite.")


class WeightedBasis:
    """B: as many independent columns of [A I] as there are rows, chosen by `--basis` as for `lu`, and factored.

    `weights` holds 1/D and then E. Free columns weigh infinity, and are in B unless they depend on each other. The unit
    column of an equation weighs 0, and is in B only if that row depends on others.
    """

    def __init__(self, system: System, context: Context) -> None:
        self._chooser, self._rule = BasisChooser(system.a, context.deadline), context.options.basis
        self.weights = np.ones(system.a.columns + system.a.rows)

    @property
    def columns(self) -> Ints:
        """The column of [A I] at each position of B."""
        return self._chooser.basis.basic.copy()

    def update(self, d: Floats, e: Floats) -> None:
        """Choose B for new diagonals."""
        with np.errstate(divide="ignore"):
            self.weights = np.concatenate([1 / d, e])
        self._chooser.choose(self.weights, self._rule)

    def solve(self, b: ArrayLike) -> Floats:
        """B⁻¹b, by position."""
        return self._chooser.basis.lu.solve(np.ascontiguousarray(b, np.float64))

    def solve_transposed(self, b: ArrayLike) -> Floats:
        """B⁻ᵀb, for a b by position."""
        return self._chooser.basis.lu.solve(np.ascontiguousarray(b, np.float64), transposed=True)
