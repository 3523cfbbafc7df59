"""Running a user's own subclass of NewtonSolver."""

from ..runtime.arrays import Floats, Ints
from ..settings.own import blamed, own_name
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .relay import Relay


class OwnSolver(Relay):
    """Holds a user's solver to the contract, so that a slip shows in their code and not deep inside ours."""

    def __init__(self, name: str, system: System, context: Context) -> None:
        own = own_name(name)
        with blamed(__file__):
            solver: NewtonSolver = own.solver(system, context, **own.parameters)
            if not hasattr(solver, "counts"):
                raise TypeError(f"{type(solver).__name__}.__init__ must call super().__init__(system, context)")
        if not hasattr(solver, "name"):
            solver.name = str(name)
        super().__init__(solver)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        with blamed(__file__):
            self._solver.update(d.copy(), e.copy(), progress)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with blamed(__file__):
            effort = self._solver.solve(r1.copy(), r2.copy(), tolerance, out)
            if not isinstance(effort, Effort):
                raise TypeError(f"{type(self._solver).__name__}.solve must return an Effort, not {effort!r}")
            return Effort(int(effort.steps), bool(effort.converged))

    def solves_per_update(self) -> float:
        with blamed(__file__):
            return float(self._solver.solves_per_update())

    def basic_columns(self) -> Ints | None:
        with blamed(__file__):
            return self._solver.basic_columns()
