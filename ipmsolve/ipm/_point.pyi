from ..runtime.arrays import Floats

class Point:
    v: Floats
    y: Floats
    t: Floats
    z: Floats
    def __init__(self, variables: int, rows: int, pairs: int) -> None: ...
    def advance(self, direction: Point, primal: float, dual: float) -> None: ...
    def blend(self, other: Point, primal: float, dual: float) -> None: ...
