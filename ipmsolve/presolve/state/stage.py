"""A stretch of presolve during which rows and columns keep their numbers."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ._postsolve_stack import PostsolveStack


class Stage(NamedTuple):
    stack: PostsolveStack
    # What was left at its end, out of a problem of this shape.
    rows: Ints
    columns: Ints
    shape: tuple[int, int]

    def undo(self, x: Floats, y: Floats, z: Floats, vertex: bool) -> tuple[Floats, Floats, Floats]:
        """From the values, multipliers and reduced costs at its end, those at its start."""
        m, n = self.shape
        full_x, full_y, full_z = np.zeros(n), np.zeros(m), np.zeros(n)
        full_x[self.columns], full_y[self.rows], full_z[self.columns] = x, y, z
        self.stack.undo(full_x, full_y, full_z, vertex)
        return full_x, full_y, full_z
