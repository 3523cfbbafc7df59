from collections.abc import Callable

from ...runtime.arrays import Floats

class Operator:
    size: int
    def __call__(self, x: Floats) -> Floats: ...

class Diagonal(Operator):
    def __init__(self, diagonal: Floats) -> None: ...

class Function(Operator):
    def __init__(self, size: int, function: Callable[[Floats], Floats]) -> None: ...
