from .._deadline import Deadline
from ..arrays import Floats
from ._operator import Operator

def minres(
    matrix: Operator,
    inverse_preconditioner: Operator | None,
    b: Floats,
    x: Floats,
    allowed: Floats | None,
    relative: float,
    max_steps: int,
    deadline: Deadline,
    *,
    judge: Operator | None = None,
    patience: int = 0,
) -> tuple[int, bool]: ...
