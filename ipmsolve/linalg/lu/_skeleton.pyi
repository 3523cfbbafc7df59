from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from .._sparse import Csc

def skeleton(a: Csc, threshold: float, dependence: float, deadline: Deadline) -> tuple[Ints, Ints]: ...
