from ...linalg._sparse import Csc
from ...runtime._deadline import Deadline

class Matrix:
    nonzeros: int
    work: int
    def __init__(self, a: Csc, deadline: Deadline) -> None: ...
