from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats
from ._operator import Operator
from ._sparse import Csc

class Pcgls:
    weights: Floats
    solution: Floats
    remainder: Floats
    def __init__(self, a: Csc) -> None: ...
    def solve(
        self, inverse: Operator, b: Floats, scale: Floats | None, relative: float, max_steps: int, deadline: Deadline
    ) -> tuple[int, bool]: ...
