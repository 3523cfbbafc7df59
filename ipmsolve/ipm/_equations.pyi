from ..kkt.protocol import Solution
from ..runtime.arrays import Floats
from ._point import Point
from .form import WorkingForm

class Equations:
    d: Floats
    e: Floats
    r1: Floats
    r2: Floats
    primal_objective: float
    dual_objective: float
    mu: float
    primal_error: float
    dual_error: float
    v_norm: float
    y_norm: float
    primal_residual: float
    dual_residual: float
    bound_size: float
    def __init__(self, form: WorkingForm) -> None: ...
    def evaluate(self, point: Point) -> None: ...
    def reduce(self, change: Floats) -> None: ...
    def expand(self, change: Floats, solution: Solution, centrality: float, direction: Point) -> None: ...
