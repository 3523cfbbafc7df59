from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats
from ._operator import Operator

def sqmr(
    matrix: Operator,
    inverse_preconditioner: Operator | None,
    b: Floats,
    x: Floats,
    allowed: Floats | None,
    relative: float,
    max_steps: int,
    deadline: Deadline,
) -> tuple[int, bool]: ...
