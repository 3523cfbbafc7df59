from ...runtime.arrays import Floats

class Trail:
    def undo(self, x: Floats, y: Floats, z: Floats, vertex: bool) -> None: ...
