from .._deadline import Deadline
from ..linalg._sparse import Csc

class Matrix:
    nonzeros: int
    work: int
    def __init__(self, a: Csc, deadline: Deadline) -> None: ...
