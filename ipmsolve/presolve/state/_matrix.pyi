from ...linalg._sparse import Csc
from ...runtime._deadline import Deadline

class Matrix:
    m: int
    n: int
    nonzeros: int
    work: int
    def __init__(self, a: Csc, deadline: Deadline) -> None: ...
