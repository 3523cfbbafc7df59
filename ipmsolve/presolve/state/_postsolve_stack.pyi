from ...runtime.arrays import Floats

class PostsolveStack:
    def undo(self, x: Floats, y: Floats, z: Floats, vertex: bool) -> None: ...
