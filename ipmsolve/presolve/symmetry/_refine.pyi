from ...runtime.arrays import Ints
from ..state._workspace import Workspace

def find_classes(w: Workspace, most_left: float) -> tuple[Ints, Ints] | None: ...
