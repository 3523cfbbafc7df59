from typing import Protocol, type_check_only

from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats
from ._operator import Operator

@type_check_only
class Method(Protocol):
    def __call__(
        self,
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
