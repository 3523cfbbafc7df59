from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from .symbolic import Labels

def dense_degree(nodes: float, indices: float) -> float: ...
def minimum_degree(
    indptr: Ints,
    indices: Ints,
    deadline: Deadline,
    by_fill: bool = False,
    stages: Labels | None = None,
    patience: float = 1.0,
) -> tuple[Ints, int, bool]: ...
