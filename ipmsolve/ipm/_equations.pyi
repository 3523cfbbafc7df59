from ..kkt.protocol import Solution
from ..runtime._team import Team
from ..runtime.arrays import Floats
from ._point import Point
from ._products import Change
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
    def __init__(self, form: WorkingForm, team: Team | None = None) -> None: ...
    def evaluate(self, point: Point) -> None: ...
    def reduce(self, change: Change) -> None: ...
    def expand(self, solution: Solution, centrality: float, direction: Point) -> None: ...
