from ...runtime._deadline import Deadline
from ...runtime._team import Team
from ...runtime.arrays import Floats
from ._operator import Operator
from .recycling import Recycler

def cg(
    matrix: Operator,
    inverse_preconditioner: Operator | None,
    b: Floats,
    x: Floats,
    allowed: Floats | None,
    relative: float,
    max_steps: int,
    deadline: Deadline,
    *,
    team: Team | None = None,
    recycler: Recycler | None = None,
    verify: bool = True,
) -> tuple[int, bool]: ...
