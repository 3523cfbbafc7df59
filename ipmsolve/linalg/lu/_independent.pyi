from ...runtime.arrays import Floats, Ints, Mask
from ._basis import Basis

def lock_independent(basis: Basis, order: Ints, weights: Floats, locked: Mask, tolerance: float) -> float: ...
