from ..runtime._team import Team
from ..runtime.arrays import Floats, Ints

PART_SIZE: int

class Point:
    v: Floats
    y: Floats
    t: Floats
    z: Floats
    def __init__(self, variables: int, rows: int, cuts: Ints, team: Team | None = None) -> None: ...
    def advance(self, direction: Point, primal: float, dual: float) -> None: ...
