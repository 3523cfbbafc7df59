from ..runtime.arrays import Floats, Mask
from ._tableau import Tableau

def find_limits(t: Tableau, is_wanted: Mask, of_costs: bool) -> tuple[Floats, Floats]: ...
