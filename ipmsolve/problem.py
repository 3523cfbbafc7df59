"""A linear program as the solver's layers pass it: always a minimisation, with no names and no checks."""

from dataclasses import dataclass, replace

from .linalg._sparse import Csc
from .model import Model
from .runtime.arrays import Floats


@dataclass(frozen=True)
class Problem:
    """Minimise `c·x + offset` subject to `row_lower <= a x <= row_upper` and `col_lower <= x <= col_upper`.

    The arrays may be shared with a `Model` or another `Problem`, so nothing writes to them.
    """

    a: Csc
    c: Floats
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float = 0.0

    @classmethod
    def from_model(cls, model: Model, maximize: bool) -> "Problem":
        """The model as a minimisation: a maximisation has its objective negated."""
        sense = -1.0 if maximize else 1.0
        bounds = model.row_lower, model.row_upper, model.col_lower, model.col_upper
        return cls(Csc(*model.csc), sense * model.c, *bounds, offset=sense * model.offset)

    def widened(self, margins: Floats | float) -> "Problem":
        """With both bounds of each row moved outward by its margin."""
        return replace(self, row_lower=self.row_lower - margins, row_upper=self.row_upper + margins)
