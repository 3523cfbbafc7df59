from ...runtime._team import Team
from ...runtime.arrays import Floats, Ints, Longs
from .._sparse import Csc
from ..krylov._operator import Operator

class Gram(Operator):
    scaled: Csc
    columns: Longs
    def __init__(
        self,
        a: Csc,
        scale: Floats,
        diagonal: Floats | None = None,
        new_row: Ints | None = None,
        team: Team | None = None,
    ) -> None: ...

class Symmetric(Operator):
    def __init__(self, lower: Csc, team: Team | None = None) -> None: ...
