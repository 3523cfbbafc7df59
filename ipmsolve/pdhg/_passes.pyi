from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..linalg._sparse import Csc
from ..runtime.arrays import Floats, Longs, Mask

Singles: TypeAlias = NDArray[np.float32]

def products(a: Csc, c: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]: ...
def tally(
    values: Floats, multipliers: Floats, lower: Floats, upper: Floats
) -> tuple[float, float, float, float, float]: ...
def margins(
    values: Floats, multipliers: Floats, lower: Floats, upper: Floats, scale: Floats, is_columns: bool
) -> Singles: ...
def within_reach(margin: Singles, now: Floats, before: Floats, scale: Floats, caution: Singles) -> Mask: ...
def absolute_sums(a: Csc, row_scale: Floats, column_scale: Floats) -> tuple[Floats, Floats]: ...
def submatrix(a: Csc, rows: Longs, columns: Longs) -> Csc: ...
