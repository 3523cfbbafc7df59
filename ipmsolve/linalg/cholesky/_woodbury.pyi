from ...runtime.arrays import Floats, Ints

class Woodbury:
    rank: int
    height: int
    singular: bool
    def __init__(self, pivots: Floats, rows: Ints, v: Floats, change: Floats) -> None: ...
