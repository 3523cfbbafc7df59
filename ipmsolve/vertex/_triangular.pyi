from ..linalg._sparse import Csc
from ..runtime.arrays import Floats, Ints

def crash_basis(a: Csc, lower: Floats, upper: Floats, cost: Floats) -> Ints: ...
