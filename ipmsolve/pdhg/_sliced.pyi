from ..linalg._sparse import Csc
from ..runtime._team import Team
from ..runtime.arrays import Floats, Ints
from ._passes import Singles

class Sliced:
    lines: int
    parts: int
    order: Ints
    def __init__(self, lengths: Ints, width: int) -> None: ...
    def multiply(self, x: Singles, team: Team) -> Singles: ...

def by_rows_and_columns(a: Csc, row_scale: Floats, column_scale: Floats) -> tuple[Sliced, Sliced]: ...
