from ...runtime.arrays import Floats, Ints
from ._panels import Panels

class Routes:
    layout: Panels
    stack_size: int
    contribution_count: int
    contribution_entries: int
    def __init__(self, layout: Panels) -> None: ...
    def steps(self, dense_first: int, dense_columns: int) -> tuple[Ints, Ints, Floats]: ...
