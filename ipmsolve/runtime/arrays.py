"""Names for the array types that the package passes around. All are one-dimensional and contiguous."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def max_abs(vector: Floats) -> float:
    """The max-norm, which is 0 for an empty vector."""
    return float(np.abs(vector).max(initial=0.0))
