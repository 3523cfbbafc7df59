from ...problem import Problem
from ...runtime._deadline import Deadline
from ...runtime.arrays import Ints
from ._matrix import Matrix
from ._trail import Trail

class NoOptimum(Exception): ...

class Workspace(Matrix):
    rows_left: int
    columns_left: int
    trail: Trail
    def __init__(self, problem: Problem, deadline: Deadline) -> None: ...
    def extract(self) -> tuple[Problem, Ints, Ints]: ...
