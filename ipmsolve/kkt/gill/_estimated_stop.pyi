from ...linalg.krylov._operator import Operator
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats

def solve_to_estimate(
    method: str,
    matrix: Operator,
    inverse: Operator,
    b: Floats,
    x: Floats,
    rtol: float,
    max_steps: int,
    deadline: Deadline,
) -> tuple[int, bool]: ...
