from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints

class Panels:
    size: int
    count: int
    tasks: int
    max_height: int
    max_width: int
    last_width: int
    entries: int
    order: Ints
    place: Ints
    def __init__(
        self, indptr: Ints, indices: Ints, supernodes: tuple[Ints, Ints, Ints, Ints], deadline: Deadline
    ) -> None: ...
