from ...runtime.arrays import Floats
from ._bordered import Assembly
from ._factor import Factor
from .dense_part import DensePart

BLAS_WIDTH: int
PADDING: int

class PanelWorker:
    def __init__(self, factor: Factor, assembly: Assembly, signs: Floats, dense: DensePart) -> None: ...
