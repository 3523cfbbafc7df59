from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from .._sparse import Csc
from ._panels import Panels

def bordered_graph(a: Csc, kept: Ints, limit: int, deadline: Deadline) -> tuple[Ints, Ints] | None: ...

class Assembly:
    layout: Panels
    weights: Floats
    diagonal: Floats
    def __init__(self, a: Csc, kept: Ints, layout: Panels) -> None: ...
