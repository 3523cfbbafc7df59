from ..state._workspace import Workspace

class Groups:
    def __init__(self, w: Workspace) -> None: ...
