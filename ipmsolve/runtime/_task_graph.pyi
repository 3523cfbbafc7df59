from .arrays import Floats, Ints, Longs

class TaskGraph:
    count: int
    cost: Floats
    earlier: Ints | Longs
    later: Ints | Longs
    def __init__(self, cost: Floats, earlier: Ints | Longs, later: Ints | Longs) -> None: ...
