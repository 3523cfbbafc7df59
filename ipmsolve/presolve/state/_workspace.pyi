from ...linalg._sparse import Csc
from ...problem import Problem
from ...runtime._deadline import Deadline
from ._matrix import Matrix
from .stage import Stage

class NoOptimum(Exception): ...

class Workspace(Matrix):
    rows_left: int
    columns_left: int
    size: int
    def __init__(self, problem: Problem, deadline: Deadline) -> None: ...
    def compact(self) -> None: ...
    def extract(self, given: Csc | None = None) -> tuple[Problem, tuple[Stage, ...]]: ...
