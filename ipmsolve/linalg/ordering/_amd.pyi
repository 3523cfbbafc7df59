from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints, Mask

def minimum_degree(
    indptr: Ints,
    indices: Ints,
    deadline: Deadline,
    by_fill: bool = False,
    late: Mask | None = None,
    patience: float = 1.0,
) -> Ints: ...
