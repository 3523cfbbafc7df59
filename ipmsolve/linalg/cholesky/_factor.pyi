from ...runtime._team import Team
from ...runtime.arrays import Floats
from .._sparse import Csc
from ..krylov._operator import Operator
from ._panels import Panels
from ._solves import Solves

class Factor(Operator):
    layout: Panels
    solves: Solves
    pivots: Floats
    def __init__(self, layout: Panels, team: Team) -> None: ...
    def load(self, packed: Csc) -> None: ...
