from ..arrays import Floats
from ._factor import Factor

class PanelWorker:
    def __init__(self, factor: Factor, signs: Floats) -> None: ...
