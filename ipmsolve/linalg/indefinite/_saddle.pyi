from ...runtime.arrays import Floats, Longs
from .._sparse import Csc
from ..krylov._operator import Operator
from ..lu._lu import LU

class Saddle(Operator):
    def __init__(self, h: Floats, g: Csc, delta: float) -> None: ...

class BlockInverse(Operator):
    def __init__(self, scale: Floats, lu: LU, variables: Longs, rows: Longs, h: Floats | None, split: bool) -> None: ...
    def half(self, x: Floats) -> Floats: ...

class Embedded(Operator):
    def __init__(self, scale: Floats, entries: Longs, block: Operator) -> None: ...

class BasicCorrection(Operator):
    def __init__(self, size: int, lu: LU, entries: Longs, effect: Floats) -> None: ...
