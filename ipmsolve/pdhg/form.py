"""What the steps work on: some rows and columns of a problem, scaled, and stored for products."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ..linalg._sparse import Csc
from ..problem import Problem
from ..runtime._deadline import Deadline
from ..runtime._team import Team
from ..runtime.arrays import Floats, Ints, Longs
from ._passes import absolute_sums, submatrix
from ._sliced import Sliced, by_rows_and_columns

# Lanczos' estimate of ‖A‖ is taken once a batch of steps has raised it by less than this share, or after so many.
SETTLED, LANCZOS_BATCH, MOST_LANCZOS_STEPS = 1e-3, 5, 120
# It is exact when what is left of the next vector is the rounding of single precision.
EXHAUSTED = 1e-5
# It comes from below, and a step beyond 1/‖A‖ diverges.
NORM_MARGIN = 1.005

Factors = tuple[Floats, Floats]  # for the rows and for the columns


class Lines(NamedTuple):
    """The rows or the columns of the scaled matrix."""

    matrix: Sliced
    line: Ints  # the number of each in the problem
    scale: Floats  # its factor


class Form:
    """At least one row and one column. `factors` are those of the whole problem, or None to leave it unscaled."""

    def __init__(self, problem: Problem, factors: Factors | None, rows: Longs, columns: Longs) -> None:
        self.problem, a = problem, submatrix(problem.a, rows, columns)
        if factors:
            row_scale, column_scale = pock_chambolle(a, (factors[0][rows], factors[1][columns]))
        else:
            row_scale, column_scale = np.ones(a.rows), np.ones(a.columns)
        by_rows, by_columns = by_rows_and_columns(a, row_scale, column_scale)
        self.rows = Lines(by_rows, rows[by_rows.order].astype(np.int32), row_scale[by_rows.order])
        self.columns = Lines(by_columns, columns[by_columns.order].astype(np.int32), column_scale[by_columns.order])
        self.size = a.size

    def norm(self, team: Team, deadline: Deadline) -> tuple[float, int]:
        """A little more than ‖A‖₂, by Lanczos' method on A Aᵀ, and the number of its steps."""
        # The leading vector of a matrix with no negative entry has none either, so the start leans that way.
        v = np.random.default_rng(0).random(self.rows.line.size, np.float32) - np.float32(0.25)
        v /= np.linalg.norm(v)
        last, beta, estimate, tridiagonal = np.zeros_like(v), 0.0, 0.0, np.zeros((MOST_LANCZOS_STEPS + 1,) * 2)
        for steps in range(1, MOST_LANCZOS_STEPS + 1):
            deadline.check()
            w = self.rows.matrix.multiply(self.columns.matrix.multiply(v, team), team)
            alpha = float(w @ v)
            w -= alpha * v + beta * last
            beta = float(np.linalg.norm(w))
            tridiagonal[steps - 1 : steps + 1, steps - 1] = alpha, beta
            exhausted = not beta > EXHAUSTED * alpha
            if exhausted or steps % LANCZOS_BATCH == 0:
                before, estimate = estimate, sqrt(np.linalg.eigvalsh(np.nan_to_num(tridiagonal[:steps, :steps]))[-1])
                if exhausted or estimate <= (1 + SETTLED) * before:
                    break
            last, v = v, w / np.float32(beta)
        return NORM_MARGIN * estimate or 1.0, steps


def pock_chambolle(a: Csc, factors: Factors) -> Factors:
    """The factors, each divided by the root of its scaled line's 1-norm. Then ‖A‖₂ <= 1."""
    rows, columns = (np.sqrt(np.where(sums > 0, sums, 1.0)) for sums in absolute_sums(a, *factors))
    return factors[0] / rows, factors[1] / columns
