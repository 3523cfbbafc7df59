from ._storage import Lines

class Scattered:
    def __init__(self, size: int) -> None: ...

class Triangle(Lines):
    def __init__(self, count: int, lower: bool, transposed: bool) -> None: ...
