from ..linalg._sparse import Csc
from ..runtime.arrays import Ints, Mask

def triangular_basis(a: Csc, order: Ints, is_free: Mask, is_equation: Mask) -> Ints: ...
