from collections.abc import Callable

from ...linalg._sparse import Csc
from ...linalg.krylov._operator import Operator
from ...runtime._team import Team
from ...runtime.arrays import Floats, Ints
from ..protocol import Solution, Tolerance

class Callback(Operator):
    def __init__(self, size: int, function: Callable[[Floats], Floats]) -> None: ...

class Refiner:
    applications: int
    def __init__(self, a: Csc, kept: Ints, weights: Floats, inverse: Operator, team: Team | None = None) -> None: ...
    def set_diagonals(self, d: Floats, e: Floats) -> None: ...
    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution, max_steps: int) -> float: ...
