from ...linalg.cholesky.ldl import Ldl
from ...runtime._team import Team
from ...runtime.arrays import Floats, Ints
from .cholmod import CholmodLdl
from .regularization import StaticRegularization

class Regularizer:
    d: Floats
    e: Floats
    weights: Floats
    def __init__(self, floors: StaticRegularization, kept: Ints, ldl: Ldl | CholmodLdl, team: Team) -> None: ...
    def set(self, d: Floats, e: Floats) -> None: ...
