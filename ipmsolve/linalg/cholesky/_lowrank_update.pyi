from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats
from .._sparse import Csc
from ..krylov._operator import Operator
from ._factor import Factor
from ._woodbury import Woodbury

class LeadingInverse(Operator):
    def __init__(self, factor: Factor, size: int, correction: Woodbury | None = None) -> None: ...

class ThinColumns:
    def __init__(self, factor: Factor, u: Csc) -> None: ...
    def woodbury(self, change: Floats, deadline: Deadline) -> Woodbury: ...
    def update_factors(self, change: Floats, deadline: Deadline) -> bool: ...
