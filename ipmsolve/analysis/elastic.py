"""The elastic form of a model, in which each bound may be passed at a price.

A row becomes `lower <= a·x - above + below <= upper`, and a column `x = inside + above - below` with `inside` within
its bounds. The elastic variables `above` and `below` are nonnegative, and their weighted sum is the objective. So the
form has no new row: an elastic column is a unit column or a copy of the model's, with one sign or the other.
"""

import numpy as np

from ..linalg._sparse import Csc
from ..model import CscArrays, Model
from ..runtime.arrays import Floats


class ElasticForm:
    """Vectors over the limits hold the columns, then the rows. An infinite weight keeps a limit where it is."""

    def __init__(self, model: Model, weights: Floats) -> None:
        m, n = model.rows, model.columns
        self._columns = n
        lower, upper = stacked_bounds(model)
        is_free = weights < np.inf
        # Anywhere between bounds that cross, the two shifts have the same sum. So such bounds change places.
        crossed = is_free & (lower > upper)
        lower, upper = np.where(crossed, upper, lower), np.where(crossed, lower, upper)
        below, above = np.flatnonzero(is_free & (lower > -np.inf)), np.flatnonzero(is_free & (upper < np.inf))
        self._limits = np.concatenate([below, above])
        self._directions = np.repeat([-1.0, 1.0], [below.size, above.size])
        signs = np.concatenate([np.ones(n), np.where(self._limits < n, self._directions, -self._directions)])
        a = Csc(*model.csc).with_units(np.arange(m)).take_columns(np.concatenate([np.arange(n), self._limits]))
        a = a.scaled(np.ones(m), signs)
        names = model.col_names + model.row_names
        self.model = Model(
            # Tolerances are set for costs near 1, and the least weight must not be lost below them.
            np.concatenate([np.zeros(n), weights[self._limits] / weights.min(initial=np.inf)]),
            CscArrays(m, a.indptr, a.indices, a.data),
            lower[n:],
            upper[n:],
            np.concatenate([lower[:n], np.zeros(self._limits.size)]),
            np.concatenate([upper[:n], np.full(self._limits.size, np.inf)]),
            row_names=model.row_names,
            col_names=model.col_names + [names[k] for k in self._limits.tolist()],
        )

    def costs(self, c: Floats) -> Floats:
        """The model's costs as those of the form."""
        padded = np.concatenate([c, np.zeros(self.model.rows)])
        return np.concatenate([c, self._directions * padded[self._limits]])

    def split(self, point: Floats) -> tuple[Floats, Floats]:
        """The model's x at a point of the form, and how far each limit is passed there: downward if negative."""
        n = self._columns
        passed = np.bincount(self._limits, self._directions * point[n:], minlength=n + self.model.rows)
        return point[:n] + passed[:n], passed.astype(np.float64)


def stacked_bounds(model: Model) -> tuple[Floats, Floats]:
    """The lower and the upper bounds, columns first."""
    return np.concatenate([model.col_lower, model.row_lower]), np.concatenate([model.col_upper, model.row_upper])
