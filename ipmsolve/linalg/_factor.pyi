from ..arrays import Floats
from ._operator import Operator
from ._panels import Panels

class Factor(Operator):
    layout: Panels
    pivots: Floats
    def __init__(self, layout: Panels) -> None: ...
