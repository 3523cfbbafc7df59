from ...runtime.arrays import Ints

class Hierarchy:
    def __init__(self, indptr: Ints, indices: Ints) -> None: ...
