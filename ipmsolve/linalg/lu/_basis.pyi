from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from .._sparse import Csc
from ._lu import LU

class Basis:
    matrix: Csc
    lu: LU
    basic: Ints
    position: Ints
    exchanges: int
    repairs: int
    stale: bool
    def __init__(self, a: Csc, deadline: Deadline, factored: bool = True, lu: LU | None = None) -> None: ...
    def heed(self, deadline: Deadline) -> None: ...
    def place(self, columns: Ints, factored: bool) -> None: ...
    def assign(self, columns: Ints, dependence: float) -> None: ...
    def refresh(self) -> None: ...
