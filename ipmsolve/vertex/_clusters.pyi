from ..linalg._sparse import Csc
from ..runtime.arrays import Mask

def interior_variables(a: Csc, is_active: Mask, size: int) -> Mask: ...
