from ...runtime._team import Team
from ...runtime.arrays import Floats, Longs
from ..krylov._operator import Operator
from ._basis import Basis

class Tableau:
    basic: Longs
    nonbasic: Longs
    step_work: float
    def __init__(self, basis: Basis, scale: Floats, team: Team | None = None) -> None: ...
    def dot(self, v: Floats) -> Floats: ...
    def tdot(self, w: Floats) -> Floats: ...

class BasicMatrix(Operator):
    def __init__(self, w: Tableau) -> None: ...

class NonbasicMatrix(Operator):
    def __init__(self, w: Tableau) -> None: ...

class IndefiniteMatrix(Operator):
    def __init__(self, w: Tableau) -> None: ...
