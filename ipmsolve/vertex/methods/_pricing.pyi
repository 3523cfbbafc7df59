from ...runtime.arrays import Floats

class Pricing:
    count: int
    def __init__(self, weights: Floats) -> None: ...
