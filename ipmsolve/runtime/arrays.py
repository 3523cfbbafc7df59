"""Names for the array types that the package passes around. All are one-dimensional and contiguous."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._norm import max_abs as max_abs

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
