from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from .._sparse import Csc

class LU:
    size: int
    rank: int
    updates: int
    entries: float
    work: float
    solves: int
    factorizations: int
    nonzeros: int
    threshold: float
    dependence: float
    def __init__(self, size: int, threshold: float = 0.1, deadline: Deadline | None = None) -> None: ...
    @property
    def rows(self) -> Ints: ...
    @property
    def columns(self) -> Ints: ...
    @property
    def factor_work(self) -> float: ...
    def factorize(self, matrix: Csc) -> int: ...
    def solve(self, b: Floats, transposed: bool = False) -> Floats: ...
    def triangles(self) -> tuple[Floats, Floats]: ...
