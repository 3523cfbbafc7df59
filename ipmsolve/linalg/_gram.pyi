from .._deadline import Deadline
from ..arrays import Floats
from ._operator import Operator
from ._sparse import Csc

class Gram(Operator):
    def __init__(self, a: Csc, weights: Floats, diagonal: Floats) -> None: ...

class FormedGram(Operator):
    def __init__(self, lower: Csc, u: Csc, weights: Floats) -> None: ...

def form_lower(a: Csc, weights: Floats, diagonal: Floats, pattern: Csc, deadline: Deadline) -> Csc: ...
