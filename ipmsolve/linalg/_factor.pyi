from ..runtime.arrays import Floats
from ._operator import Operator
from ._panels import Panels
from ._sparse import Csc

class Factor(Operator):
    layout: Panels
    pivots: Floats
    def __init__(self, layout: Panels) -> None: ...
    def load(self, packed: Csc) -> None: ...
