import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Ints, Longs
from ._modular import ModularLU

def peel(
    lines: Ints,
    crossing: Ints,
    start: Ints,
    by_crossing: Ints,
    is_open: NDArray[np.uint8],
    is_crossing_open: NDArray[np.uint8],
) -> Ints: ...
def lift(
    lu: ModularLU,
    transposed: bool,
    start: Longs,
    offset: Longs,
    digit: Longs,
    history: Longs,
    carry: Longs,
    first: int,
    depth: int,
    least: int,
) -> tuple[int, bool]: ...
def lehmer(u: int, v: int) -> tuple[int, int, int, int]: ...
