from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from .symbolic import Labels

SEPARATOR: int

def separate(indptr: Ints, indices: Ints, seed: int, edge_share: float, deadline: Deadline) -> tuple[Labels, float]: ...
