from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats
from .._sparse import Csc
from ._operator import Operator

class Pcgls:
    weights: Floats
    solution: Floats
    remainder: Floats
    def __init__(self, a: Csc) -> None: ...
    def solve(
        self, inverse: Operator, b: Floats, scale: Floats | None, relative: float, max_steps: int, deadline: Deadline
    ) -> tuple[int, bool]: ...
