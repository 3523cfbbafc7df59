from ...linalg._sparse import Csc
from ...linalg.krylov._operator import Operator
from ...runtime.arrays import Floats, Ints

class Augmented(Operator):
    def __init__(self, a: Csc, d: Floats, e: Floats) -> None: ...

class BlockInverse(Operator):
    def __init__(self, a: Csc, weights: Floats, schur_inverse: Operator, order: Ints) -> None: ...

class SsorInverse(Operator):
    def __init__(self, a: Csc, d: Floats, e: Floats, partner: Ints, order: Ints) -> None: ...
