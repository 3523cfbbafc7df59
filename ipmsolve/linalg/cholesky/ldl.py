"""The numeric LDLᵀ of a quasi-definite bordered matrix: its storage, its tasks and its shift."""

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime._task_graph import TaskGraph
from ...runtime._team import Team
from ...runtime.arrays import Floats, Ints
from ...runtime.blas_buffers import has_room_for_blas, require_blas_buffers
from .._sparse import Csc
from ..ordering.symbolic import Symbolic
from ._bordered import Assembly
from ._factor import Factor
from ._left_looking import BLAS_WIDTH, PanelWorker
from ._panels import Panels
from ._routes import Routes
from ._tasks import Factorization
from .dense_part import split_dense

# Rounding perturbs the matrix by some ε times the magnitudes of the terms that form each pivot. Moving every pivot away
# from 0 by a larger share of them outweighs that in every direction, so a singular matrix stays definite. Long sums
# round worse than short ones, so the share rises through these values when it proves too small.
SHIFTS = (1e-15, 8e-15, 1e-13, 1e-11, 1e-8)
# The next factorisation starts where the last succeeded, but not above this level: the higher ones cost accuracy.
LASTING_LEVEL = 2


class Ldl:
    """Factors the matrix of `_bordered`, with positive pivots for the rows of A and negative ones for kept columns.

    Set `weights` and `diagonal` in place, call `factorize`, and solve with `factor`.
    """

    def __init__(self, a: Csc, kept: Ints, symbolic: Symbolic, team: Team, deadline: Deadline) -> None:
        layout = Panels(*symbolic.graph, symbolic.supernodes, deadline)
        if layout.max_width >= BLAS_WIDTH:
            require_blas_buffers()
        sparse, self._dense = split_dense(a, kept, layout)
        assembly = Assembly(sparse, kept, layout)
        self.weights, self.diagonal = assembly.weights, assembly.diagonal
        if layout.tasks == 1:
            team = Team()
        self.factor, self._routes = Factor(layout, team), Routes(layout)
        self.replaced = 0  # the pivots of the last factorisation that no shift could save
        self._team, self._level = team, 0
        signs = np.where(layout.order < a.rows, 1.0, -1.0)
        workers = [PanelWorker(self.factor, assembly, signs, self._dense) for _ in range(team.size)]
        self._factorization = Factorization(self._routes, _graph(*self.steps()), workers, deadline)

    @property
    def shift(self) -> float:
        """That of the last factorisation."""
        return SHIFTS[self._level]

    def steps(self) -> tuple[Ints, Ints, Floats]:
        """For each step of a factorisation: its task, the task that it waits for, and its cost."""
        return self._routes.steps(self._dense.first, self._dense.columns.size)

    def factorize(self) -> int:
        """Assemble and factor, and return how many tries that took. A lost pivot spoils all that follow it."""
        if self._dense.columns.size:
            np.negative(self.weights[self._dense.columns], out=self._dense.weights)
        team = self._team if has_room_for_blas(self._team.size - 1) else Team()
        first = self._level = min(self._level, LASTING_LEVEL)
        self.replaced = self._factorization.run(self.shift, team)
        while self.replaced and self._level + 1 < len(SHIFTS):
            self._level += 1
            self.replaced = self._factorization.run(self.shift, team)
        return 1 + self._level - first


def _graph(task: Ints, need: Ints, cost: Floats) -> TaskGraph:
    waits = need != task
    return TaskGraph(np.bincount(task, cost).astype(float, copy=False), need[waits], task[waits])
