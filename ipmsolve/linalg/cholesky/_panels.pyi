from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints

def find_supernodes(order: Ints, parent: Ints, count: Ints) -> tuple[Ints, Ints, Ints, Ints]: ...

class Panels:
    size: int
    count: int
    max_height: int
    max_width: int
    entries: int
    order: Ints
    place: Ints
    def __init__(
        self, indptr: Ints, indices: Ints, supernodes: tuple[Ints, Ints, Ints, Ints], deadline: Deadline
    ) -> None: ...
    def workload(self, dense_first: int, dense_columns: int) -> tuple[Floats, Floats, Ints]: ...
