from ...runtime.arrays import Floats, Ints
from .._sparse import Csc

def factor_dense(block: Floats, rows: Ints, size: int) -> tuple[Ints, Csc, Floats, Floats]: ...
