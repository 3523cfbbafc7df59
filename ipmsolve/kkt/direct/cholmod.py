"""`--factor cholmod`: SuiteSparse's CHOLMOD computes the numbers of the factor, through scikit-sparse.

The order and the storage stay ours, so the solves, the refinement and the low-rank corrections work with either factor.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np
import scipy.sparse as sp

from ...errors import IndexLimitReached, OptionError, SolverFailure
from ...linalg._sparse import Csc
from ...linalg.cholesky._factor import Factor
from ...linalg.cholesky._panels import Panels
from ...linalg.cholesky.ldl import LASTING_LEVEL, SHIFTS
from ...linalg.ordering.symbolic import Symbolic
from ...runtime._deadline import Deadline
from ...runtime._team import Team
from ...runtime.arrays import Floats, Ints
from ...runtime.threads import find_libraries_again


def require_cholmod() -> ModuleType:
    """scikit-sparse's module, or an OptionError that says how to get it."""
    try:
        module = import_module("sksparse.cholmod")
    except ImportError as error:
        raise OptionError(
            f"the factor 'cholmod' needs scikit-sparse ({error}); "
            "install SuiteSparse (Debian: libsuitesparse-dev), then pip install 'scikit-sparse<0.5'"
        ) from None
    if not hasattr(module, "analyze"):
        raise OptionError(
            "the factor 'cholmod' needs scikit-sparse 0.4, whose interface 0.5 dropped; pip install 'scikit-sparse<0.5'"
        )
    _announce_its_blas()
    return module


@cache
def _announce_its_blas() -> None:
    """Once: CHOLMOD brings a BLAS of its own, which runs must hold to one thread too."""
    find_libraries_again()


def bordered_matrix(a: Csc, kept: Ints, weights: Floats, diagonal: Floats) -> sp.csc_matrix:
    """The matrix that `linalg.cholesky.ldl.Ldl` factors, written out."""
    columns, eliminated = a.to_scipy(), weights.copy()
    eliminated[kept] = 0.0
    matrix = columns @ sp.diags_array(eliminated) @ columns.T
    if kept.size:
        border = columns[:, kept] @ sp.diags_array(weights[kept])
        matrix = sp.block_array([[matrix, border], [border.T, None]])
    return sp.csc_matrix(matrix + sp.diags_array(diagonal))


class CholmodLdl:
    """Stands in for `linalg.cholesky.ldl.Ldl`."""

    def __init__(self, a: Csc, kept: Ints, symbolic: Symbolic, team: Team, deadline: Deadline) -> None:
        self._a, self._kept, self._deadline, self._cholmod = a, kept, deadline, require_cholmod()
        layout = Panels(*symbolic.graph, symbolic.supernodes, deadline)
        self.factor = Factor(layout, team)
        self.weights, self.diagonal = np.ones(a.columns), np.zeros(layout.size)
        self._signs = np.where(layout.order < a.rows, 1.0, -1.0)
        self.shift, self.replaced, self._level = 0.0, 0, 0
        # Analysed on ones, as a numeric product would drop the entries that happen to cancel.
        ones = Csc(a.rows, a.indptr, a.indices, np.ones(a.nonzeros))
        pattern = self._in_order(bordered_matrix(ones, kept, self.weights, np.ones(layout.size)))
        # The supernodal code is LLᵀ only, which rules out the negative pivots of kept columns.
        mode = "simplicial" if kept.size else "auto"
        try:
            self._numeric = self._cholmod.analyze(pattern, mode=mode, ordering_method="natural")
        except (self._cholmod.CholmodOutOfMemoryError, self._cholmod.CholmodTooLargeError) as error:
            raise self._our_error(error) from None

    def factorize(self) -> int:
        """Assemble and factor, and return how many tries that took. The shifts apply to the diagonal."""
        matrix = self._in_order(bordered_matrix(self._a, self._kept, self.weights, self.diagonal))
        diagonal = matrix.diagonal()
        for tries, shift in enumerate(SHIFTS[self._level :], start=1):
            self._deadline.check()
            matrix.setdiag(diagonal * (1 + shift))
            if self._succeeds(matrix):
                self.shift, self._level = shift, min(self._level + tries - 1, LASTING_LEVEL)
                return tries
        raise SolverFailure("CHOLMOD cannot factor the Newton system", "try --factor native")

    def _succeeds(self, matrix: sp.csc_matrix) -> bool:
        try:
            self._numeric.cholesky_inplace(matrix)
            packed = self._numeric.LD()
        except self._cholmod.CholmodNotPositiveDefiniteError:
            return False
        except (self._cholmod.CholmodOutOfMemoryError, self._cholmod.CholmodTooLargeError) as error:
            raise self._our_error(error) from None
        self.factor.load(Csc(packed.shape[0], packed.indptr, packed.indices, packed.data))
        return bool(np.all(self._signs * self.factor.pivots > 0))

    def _our_error(self, error: Exception) -> Exception:
        if isinstance(error, self._cholmod.CholmodTooLargeError):
            return IndexLimitReached("the Cholesky factor is too big for CHOLMOD's indices", "try --factor native")
        return MemoryError()

    def _in_order(self, matrix: sp.csc_matrix) -> sp.csc_matrix:
        order = self.factor.layout.order
        matrix = matrix[order][:, order]
        matrix.sort_indices()
        return matrix
