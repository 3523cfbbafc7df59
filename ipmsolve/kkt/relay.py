"""A solver that stands between the method and another solver, to watch what passes."""

from typing import Any

from ..runtime.arrays import Floats, Ints
from .protocol import Effort, NewtonSolver, Progress, Solution, Tolerance


class Relay(NewtonSolver):
    """Passes every call on to `solver`. Its name, counts and other attributes are that solver's too."""

    def __init__(self, solver: NewtonSolver) -> None:
        self._solver = solver

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solver, name)

    def __setattr__(self, name: str, value: object) -> None:
        if name.startswith("_"):
            object.__setattr__(self, name, value)
        else:
            setattr(self._solver, name, value)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._solver.update(d, e, progress)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        return self._solver.solve(r1, r2, tolerance, out)

    def solves_per_update(self) -> float:
        return self._solver.solves_per_update()

    def basic_columns(self) -> Ints | None:
        return self._solver.basic_columns()
