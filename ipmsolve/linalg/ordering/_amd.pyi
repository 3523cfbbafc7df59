from enum import IntEnum

from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from .symbolic import Labels

class Rule(IntEnum):
    DEGREE = 0
    FILL = 1
    MEAN_FILL = 2

def dense_degree(nodes: float, indices: float) -> float: ...
def minimum_degree(
    indptr: Ints,
    indices: Ints,
    deadline: Deadline,
    rule: Rule = ...,
    stages: Labels | None = None,
    patience: float = 1.0,
) -> Ints: ...
