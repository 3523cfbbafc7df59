"""The outcome of presolve, and postsolve."""

from dataclasses import dataclass

from ..problem import Problem
from ..runtime.arrays import Floats, Ints
from .state.stage import Stage
from .symmetry.fold import Fold


@dataclass(frozen=True)
class Presolved:
    """A reduced problem with the same optimal value as the given one, and the way back."""

    problem: Problem
    _stages: tuple[Stage | Fold, ...]  # from the given problem, or from that of `_before_folding`
    _before_folding: "Presolved | None" = None

    @property
    def folded(self) -> bool:
        return self._before_folding is not None

    @property
    def unfolded(self) -> "Presolved":
        """Presolve as far as it went without folding. Its vertices, unlike folded ones, go with the given problem's."""
        return self._before_folding or self

    def origins(self) -> tuple[Ints, Ints]:
        """For each row and each column of `unfolded.problem`, the line of the given problem whose place it holds.

        A column may since have come to stand for a sum of columns, a row's activity or a piece of a cost.
        """
        first, *later = (stage for stage in self.unfolded._stages if isinstance(stage, Stage))
        rows, columns = first.rows, first.columns
        for stage in later:
            rows, columns = rows[stage.rows], columns[stage.columns]
        return rows, columns

    def unfold(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """A pair of `problem` as a pair of `unfolded.problem`."""
        return self._undo(x, y, vertex=False) if self.folded else (x, y)

    def postsolve(self, x: Floats, y: Floats, vertex: bool = False) -> tuple[Floats, Floats]:
        """The values and multipliers of the given problem that go with those of the reduced one.

        The pair may be interior: the restored one is as near to feasible, and its duality gap is no wider. A value that
        is free to choose goes near 0, or with `vertex` onto a bound.
        """
        return self.unfolded._undo(*self.unfold(x, y), vertex)

    def _undo(self, x: Floats, y: Floats, vertex: bool) -> tuple[Floats, Floats]:
        z = self.problem.c - self.problem.a.tdot(y)
        for stage in reversed(self._stages):
            x, y, z = stage.undo(x, y, z, vertex)
        return x, y
