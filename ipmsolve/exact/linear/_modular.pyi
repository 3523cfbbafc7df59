from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints, Longs

class ModularLU:
    size: int
    rank: int
    dense_order: int
    nonzeros: float
    def __init__(
        self, size: int, rows: Ints, columns: Ints, residues: Longs, prime: int, deadline: Deadline
    ) -> None: ...
    def eliminate_sparse(self, most_work: float) -> float: ...
    def finish(self) -> tuple[Ints, Ints]: ...
