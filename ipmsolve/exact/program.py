"""A model in rationals, as a minimisation with a variable for each column and then one for each row's activity."""

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from ..model import Rationals
from ..runtime.arrays import Mask
from ..runtime.lazy import lazy
from .linear.sparse import ZERO, Matrix, Number, Numbers, numbers, zeros


@dataclass(frozen=True)
class Program:
    """Minimise `cost·v + offset` subject to `[A -I] v = 0` and the bounds. Where there is no bound, its entry is 0."""

    a: Matrix
    cost: Numbers
    offset: Number
    lower: Numbers
    upper: Numbers
    has_lower: Mask
    has_upper: Mask
    sense: int  # -1 if the model's objective was negated

    @classmethod
    def of(cls, given: Rationals, maximize: bool) -> "Program":
        table = numbers([*(mpq(p, q) for p, q in given.numbers), ZERO])  # position -1 is no bound
        rows, columns, sense = given.row_lower.size, given.c.size, -1 if maximize else 1
        entry_columns = np.repeat(np.arange(columns, dtype=np.int32), np.diff(given.indptr))
        a = Matrix((rows, columns), given.indices, entry_columns, table[given.entries])
        cost = np.concatenate([-table[given.c] if maximize else table[given.c], zeros(rows)])
        lower = np.concatenate([given.col_lower, given.row_lower])
        upper = np.concatenate([given.col_upper, given.row_upper])
        return cls(a, cost, sense * table[given.offset], table[lower], table[upper], lower >= 0, upper >= 0, sense)

    @lazy
    def fixed(self) -> Mask:
        equal: Mask = self.lower == self.upper
        return equal & self.has_lower & self.has_upper

    def crossed(self) -> Mask:
        above: Mask = self.lower > self.upper
        return above & self.has_lower & self.has_upper
