from ...linalg._sparse import Csc
from ...runtime.arrays import Ints
from ..state._workspace import Workspace

def quotient(w: Workspace, row_class: Ints, column_class: Ints) -> Csc | None: ...
