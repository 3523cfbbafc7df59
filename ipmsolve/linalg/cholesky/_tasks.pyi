from ...runtime._deadline import Deadline
from ...runtime._task_graph import TaskGraph
from ...runtime._team import Team
from ._left_looking import PanelWorker
from ._routes import Routes

class Factorization:
    def __init__(self, routes: Routes, graph: TaskGraph, workers: list[PanelWorker], deadline: Deadline) -> None: ...
    def run(self, shift: float, team: Team) -> int: ...
