from .._deadline import Deadline
from ..arrays import Ints

def minimum_degree(indptr: Ints, indices: Ints, deadline: Deadline, by_fill: bool = False, patience: float = 1.0) -> Ints: ...
