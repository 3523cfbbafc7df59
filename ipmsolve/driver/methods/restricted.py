"""The interior-point method on the few columns of a wide problem that a good point picks. The others are priced."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...pdhg._passes import margins
from ...pdhg.point import Gauge, Point
from ...problem import Problem
from ...runtime.arrays import Mask
from ..ledger import Run
from .base import Candidate, Method
from .interior import InteriorPoint

if TYPE_CHECKING:
    from ...pdhg._passes import Singles

# With this many times more columns than rows, the restricted problem is so small that it may be solved several times.
WIDE, MOST_ROUNDS = 16, 4
# Beside the columns that are not at rest it has this many for each row, of the least reduced costs. With fewer it is
# often infeasible, or its duals are free to drift.
SPARE = 1.0


def is_wide(problem: Problem) -> bool:
    return problem.a.columns >= WIDE * problem.a.rows


class Restricted(Method):
    """It ends without an answer if the restricted problem has no optimum, or columns keep coming back."""

    def __init__(self, run: Run, problem: Problem, phase: str, start: Candidate) -> None:
        super().__init__(run, problem, phase, dualize=False)
        self._gauge, self._rounds = Gauge(problem), 0
        self._start, self._best = self._gauge.measure(start.x, start.y), start
        margin = self._margins(self._start)
        count = min(int(np.count_nonzero(margin <= 0)) + int(SPARE * problem.a.rows), margin.size - 1)
        self._kept: Mask = margin <= np.partition(margin, count)[count]

    def candidates(self, accuracy: float) -> Iterator[Candidate]:
        while self._rounds < MOST_ROUNDS:
            kept, self._rounds = self._kept, self._rounds + 1
            interior = self._interior()
            for candidate in interior.candidates(accuracy):
                if interior.diverging:
                    break
                x = self._start.x.copy()
                x[kept] = candidate.x
                point = self._gauge.measure(x, candidate.y)
                if point.error > accuracy and (violated := (self._margins(point) < 0) & ~kept).any():
                    self._kept = kept | violated
                    break
                if point.error <= self.least_error:
                    self.least_error, self._best = point.error, Candidate(x, candidate.y)
                yield Candidate(x, candidate.y, candidate.far_out)
            if self._kept is kept:
                self._rounds = MOST_ROUNDS

    def best(self) -> Candidate | None:
        return self._best

    def _margins(self, point: Point) -> Singles:
        return margins(point.x, point.z, self._problem.col_lower, self._problem.col_upper, np.ones(point.x.size), True)

    def _interior(self) -> InteriorPoint:
        p, kept, start = self._problem, np.flatnonzero(self._kept), self._start
        fixed = np.where(self._kept, 0.0, start.x)
        taken, offset = p.a.dot(fixed), p.offset + float(p.c @ fixed)
        bounds = p.row_lower - taken, p.row_upper - taken, p.col_lower[kept], p.col_upper[kept]
        self._run.remark(f"working on {kept.size:,} of {p.a.columns:,} columns, and pricing the others")
        interior = InteriorPoint(self._run, Problem(p.a.take_columns(kept), p.c[kept], *bounds, offset), self._phase)
        interior.start_from(start.x[kept], start.y)
        return interior
