from ...runtime.arrays import Floats
from ._factor import Factor
from .dense_part import DensePart

PADDING: int

class PanelWorker:
    def __init__(self, factor: Factor, signs: Floats, dense: DensePart) -> None: ...
