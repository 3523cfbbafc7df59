"""The condition number of a matrix from its LU factors, by one step of Hager's method."""

import numpy as np

from .._sparse import Csc
from ._lu import LU


def condition_estimate(matrix: Csc, lu: LU) -> float:
    """‖B‖₁ times a lower bound on ‖B⁻¹‖₁, which is seldom off by a factor of ten.

    The signs of B⁻¹x, for an x without a pattern, point through B⁻ᵀ at the column of B⁻¹ that is likely the longest.
    """
    probe = np.sin(np.arange(1.0, lu.size + 1))
    gradient = lu.solve(np.where(lu.solve(probe) < 0, -1.0, 1.0), transposed=True)
    probe[:] = 0.0
    probe[np.abs(gradient).argmax()] = 1.0
    estimate = float(np.add.reduceat(np.abs(matrix.data), matrix.indptr[:-1]).max() * np.abs(lu.solve(probe)).sum())
    return min(estimate, float(np.finfo(float).max)) if estimate == estimate else float(np.finfo(float).max)
