import numpy as np
from numpy.typing import NDArray

from ..linalg._sparse import Csc
from ..linalg.lu._basis import Basis
from ..linalg.lu._lu import LU
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Ints

class Sides:
    basic: int
    lower: int
    upper: int
    superbasic: int
    fixed: int

class Stops:
    done: int
    ray: int
    paused: int

class Tableau:
    basis: Basis
    cost: Floats
    lower: Floats
    upper: Floats
    value: Floats
    reduced: Floats
    side: NDArray[np.int8]
    primal_tolerance: Floats
    dual_tolerance: Floats
    edge_weights: Floats
    y: Floats
    ray: Floats
    least_pivot: float
    noise: float
    refined: bool
    pivots: int
    steps: int
    def __init__(self, a: Csc, deadline: Deadline, lu: LU | None = None) -> None: ...
    @property
    def work(self) -> float: ...
    def begin(self, deadline: Deadline) -> None: ...
    def set_tolerances(self, usual: float, least: float, primal_unit: Floats, dual_unit: Floats) -> None: ...
    def prepare(self) -> None: ...
    def assign(self, basic: Ints, dependence: float) -> None: ...
    def refresh(self, values: bool, reduced_costs: bool, refined: bool = True) -> None: ...
    def infeasibilities(self) -> tuple[int, int]: ...
