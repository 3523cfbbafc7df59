"""The Newton system as Gill, Murray, Ponceleón and Saunders write it, and its partition by a basis.

Each inequality row gets a slack s = E dy. With G = [A I] and H = diag(D, 1/E), both less the slacks of equations,

    K [  x ]   [-r1, 0]        K = [ H   Gᵀ ]        x = (dx, s)
      [-dy ] = [  r2  ]            [ G  -δI ]
"""

import numpy as np

from ...linalg.indefinite._saddle import BasicCorrection, Saddle
from ...linalg.lu.selection import BasisChooser
from ...options import Options
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints, Longs
from ..protocol import Solution, System, Tolerance
from .experiments import choose_by_thresholds

# The share of a tolerance that is asked for, which leaves room for the rounding of the last correction.
MARGIN = 0.9
# The share of the primal tolerance for each of three errors: a row's own, its slack's, and that of a correction.
PRIMAL_SHARE = 1 / 3


class BarrierSystem:
    """K for the last diagonals. Its vectors list the `variables` columns of G, then the rows."""

    def __init__(self, system: System, delta: float) -> None:
        self.system, self.delta = system, delta
        self._slack_rows = np.flatnonzero(~system.equality)
        self.g = system.a.with_units(self._slack_rows)
        self.squares = self.g.squared()
        self.variables = self.g.columns
        self.h, self.positive_h = np.ones((2, self.variables))
        self.matrix = Saddle(self.h, self.g, delta)

    def update(self, d: Floats, e: Floats) -> None:
        """`positive_h` is for preconditioners, which must be definite: a free column takes the least other H."""
        self.h[: d.size], self.h[d.size :] = d, 1 / e[self._slack_rows]
        np.maximum(self.h, self.h.min(where=self.h > 0, initial=1.0), out=self.positive_h)

    def right_hand_side(self, r1: Floats, r2: Floats) -> Floats:
        return np.concatenate([-r1, np.zeros(self._slack_rows.size), r2])

    def allowance(self, tolerance: Tolerance) -> Floats:
        """What each residual of K may be. That of a slack's equation reaches error2 multiplied by E."""
        d, h = self.h[: self.system.a.columns], self.h[self.system.a.columns :]
        primal = PRIMAL_SHARE * tolerance.primal
        slacks = tolerance.centrality * np.sqrt(h) + primal * h
        allowed: Floats = np.concatenate([tolerance.columns(d), slacks, np.full(self.g.rows, primal)])
        return MARGIN * allowed

    def unpack(self, solution: Floats, out: Solution) -> None:
        out.dx[:], out.dy[:] = solution[: out.dx.size], -solution[self.variables :]

    def keep_slacks(self, solution: Floats) -> None:
        """Where E is above 1, take dy from the slack. Taking the slack from dy, as the outer method does, would
        multiply the residual of its equation by E and put that in the row. The paper leaves it in the dual equations.
        """
        slacks = np.arange(self.system.a.columns, self.variables)
        loose = self.h[slacks] < 1
        solution[self.variables + self._slack_rows[loose]] = -(self.h * solution[: self.variables])[slacks[loose]]


class Partition:
    """G = (N B). Unit columns that are not in G complete B where its rank falls short (section 5.3)."""

    basic: Longs  # the variables of B
    rows: Longs  # as many rows, on which B is not singular
    correction: BasicCorrection  # from a residual of K to what `correct` will leave of it
    entries: Longs  # for each position of the completed B: its variable's entry in K's vectors, or else its row's

    def __init__(self, kkt: BarrierSystem, rule: str, deadline: Deadline, thresholds: Options | None = None) -> None:
        """B is chosen by a rule of `BasisChooser`, or else as in section 6 with the `thresholds` of these options."""
        self._kkt, self._rule, self._thresholds, self._deadline = kkt, rule, thresholds, deadline
        a = kkt.system.a
        self._chooser = BasisChooser(a, deadline)
        self.basis = self._chooser.basis  # of [A I]
        self._fixed = False
        self._in_g = np.append(np.ones(a.columns, np.bool_), ~kkt.system.equality)
        self._weights = np.zeros(self._in_g.size)
        self._variable_of = np.cumsum(self._in_g) - 1

    @property
    def by_weights(self) -> bool:
        return not (self._fixed or self._thresholds)

    def fix(self, columns: Ints) -> None:
        """Let these columns of [A I] be B from now on."""
        self.basis.assign(columns, self.basis.lu.dependence)
        self._fixed = True

    def update(self) -> None:
        """Choose B for the present H."""
        kkt, basis, n, admitted = self._kkt, self.basis, self._kkt.system.a.columns, self._in_g
        with np.errstate(divide="ignore"):
            self._weights[self._in_g] = 1 / kkt.h
        if self.by_weights:
            self._chooser.choose(self._weights, self._rule)
        elif self._thresholds:
            variables, rows = choose_by_thresholds(kkt.g, kkt.h, self._thresholds, self._deadline)
            chosen = np.flatnonzero(self._in_g)[variables]
            units = n + np.delete(np.arange(kkt.g.rows), rows)
            basis.assign(np.append(chosen, units).astype(np.int32), basis.lu.dependence)
            admitted = np.isin(np.arange(admitted.size), chosen)
        columns = basis.basic.astype(np.int64)
        self._real = admitted[columns]
        self.entries = entries = np.where(self._real, self._variable_of[columns], kkt.variables + columns - n)
        self.basic = entries[self._real]
        self.rows = np.delete(np.arange(kkt.g.rows), entries[~self._real] - kkt.variables)
        effect = np.ones(entries.size)
        effect[self._real] = -kkt.h[self.basic]
        self.correction = BasicCorrection(kkt.matrix.size, basis.lu, entries, effect)
        b = kkt.g.take_columns(self.basic)
        self._norm = float(np.bincount(b.indices, np.abs(b.data)).max(initial=1))

    def solve_transposed(self, values: Floats) -> Floats:
        """B⁻ᵀ times a vector that follows `basic`."""
        completed = np.zeros(self._real.size)
        completed[self._real] = values
        return self.basis.lu.solve(completed, transposed=True)

    def tableau_norms(self) -> Floats:
        """Estimates of ‖H_B^½ B⁻¹ g‖²/h for each variable; 0 for the basic and the free ones."""
        return self._chooser.tableau_norms(self._weights)[self._in_g]

    def widen(self, allowed: Floats, tolerance: Tolerance) -> Floats:
        """The allowance for what `correction` returns, given that of K's residual."""
        widened = allowed.copy()
        widened[self.basic] += self._kkt.h[self.basic] * self._leeway(tolerance)
        return widened

    def correct(self, solution: Floats, residual: Floats, allowed: Floats, tolerance: Tolerance) -> None:
        """Let the basic variables take up the residual of the rows, so that it spoils centrality, not feasibility.

        A degenerate one stops short where its own equation would suffer too much: its huge H magnifies rounding.
        """
        h, limit = self._kkt.positive_h[self.basic], allowed[self.basic]
        change = self.basis.lu.solve(residual[self._kkt.variables :])[self._real]
        left = residual[self.basic] - self._kkt.h[self.basic] * change
        reach = np.maximum(self._leeway(tolerance), np.abs(change)) * (self._kkt.h[self.basic] > 0)
        solution[self.basic] += change + np.clip((left - np.clip(left, -limit, limit)) / h, -reach, reach)

    def _leeway(self, tolerance: Tolerance) -> float:
        """How far all basic variables may stop short at once."""
        return PRIMAL_SHARE * tolerance.primal / self._norm
