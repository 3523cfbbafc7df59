from ...runtime._team import Team
from ...runtime.arrays import Ints

class Slabs:
    count: int
    def __init__(self, rows: int, start: Ints, team: Team | None = None) -> None: ...
