"""What a run is asked to do. Nothing here changes while the ladder is climbed, except the counts of `run`."""

from ..model import Model
from ..problem import Problem
from .checks.judge import Judge
from .checks.rays import RayFinder
from .checks.verify import Conditions
from .ledger import Run
from .tolerances import Tolerances


class Task:
    def __init__(self, run: Run, model: Model, wants_vertex: bool) -> None:
        self.run, self.model, self.options, self.wants_vertex = run, model, run.context.options, wants_vertex
        # Only `auto` may have its work finished by later rungs: a named preconditioner or `pdhg` does its own.
        self.may_be_finished = self.options.precond == "auto" and self.options.method != "pdhg"
        self.tolerances = Tolerances.of(self.options.tol)
        self.problem = Problem.from_model(model, run.sense < 0)
        self.conditions = Conditions(self.problem)
        self.judge = Judge(self.conditions, self.options.tol, run.context.stopwatch)
        self.rays = RayFinder(self.conditions, self.options.tol)
