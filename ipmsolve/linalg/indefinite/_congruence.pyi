from ...runtime.arrays import Floats, Ints
from .._sparse import Csc
from ..krylov._operator import Operator

class Congruence(Operator):
    def __init__(self, order: Ints, lower: Csc, diagonal: Floats, coupling: Floats) -> None: ...
