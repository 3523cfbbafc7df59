from ...runtime.arrays import Floats
from .._sparse import Csc
from ..krylov._operator import Operator
from ._panels import Panels

class Factor(Operator):
    layout: Panels
    pivots: Floats
    def __init__(self, layout: Panels) -> None: ...
    def load(self, packed: Csc) -> None: ...
