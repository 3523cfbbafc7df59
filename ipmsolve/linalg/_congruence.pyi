from ..runtime.arrays import Floats, Ints
from ._operator import Operator
from ._sparse import Csc

class Congruence(Operator):
    def __init__(self, order: Ints, lower: Csc, diagonal: Floats, coupling: Floats) -> None: ...
