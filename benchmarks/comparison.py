"""The tables that `bench` prints for one set of models."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ipmsolve.cli.commands.batch.report import SHIFT_SECONDS, shifted_geometric_mean
from ipmsolve.cli.output.tables import Table

from .solvers import Outcome

# A model is listed as a loss when it takes us over LOSS_SECONDS, and over LOSS_RATIO times the best peer's time.
LOSS_RATIO = 3
LOSS_SECONDS = 0.1
# The failure of a peer that was stopped before the time limit. It is charged only the time that it was allowed.
STOPPED = "stopped"
QUICKEST = "quickest peer"


@dataclass(frozen=True)
class Cell:
    """One solver's best run on one model."""

    outcome: Outcome
    failure: str | None  # why the run does not count as solved
    seconds: float  # the time limit, after a failure

    def __str__(self) -> str:
        return f"over {self.seconds:.4f}" if self.failure == STOPPED else self.failure or f"{self.seconds:.4f}"


@dataclass(frozen=True)
class Comparison:
    cells: dict[str, dict[str, Cell]]  # by model, then by solver
    ours: Sequence[str]
    peers: Sequence[str]
    baselines: Sequence[str] = ()  # ipmsolve too: another build, or on one thread

    def tables(self) -> list[Table]:
        tables = self._models(), self._means(), self._ratios(), self._phases(), self._losses()
        return [table for table in tables if table.rows]

    def _models(self) -> Table:
        solvers = [*self.ours, *self.baselines, *self.peers]
        rows = [
            [model, *(f"{cell} ({cell.outcome.iterations})" for cell in map(cells.__getitem__, solvers))]
            for model, cells in self.cells.items()
        ]
        return Table(["seconds (iterations)", *solvers], rows)

    def _means(self) -> Table:
        rows = []
        for solver in (*self.ours, *self._references()):
            solved = self._solved_by(solver)
            iterations = sum(self._cell(model, solver).outcome.iterations for model in solved)
            mean = self._mean(solver, list(self.cells))
            rows.append([solver, f"{len(solved)}/{len(self.cells)}", str(iterations), f"{mean:.4f}"])
        note = (
            f"The mean is geometric, shifted by {SHIFT_SECONDS} s. "
            "A failure costs the time limit, and adds no iterations."
        )
        stopped = sum(self._cell(model, QUICKEST).failure == STOPPED for model in self.cells) if self.peers else 0
        if stopped:
            note += f" On {stopped} models every peer was stopped early, and is charged only the time that it had."
        return Table(["solver", "solved", "iterations", "mean s"], rows, notes=[note])

    def _ratios(self) -> Table:
        """The second ratio does not depend on the time limit, which a peer's failures would otherwise let us pick."""
        rows = []
        for precond in self.ours:
            for peer in self._references():
                ratios = [
                    f"{self._mean(precond, models) / self._mean(peer, models):.2f}" if models else "-"
                    for models in (list(self.cells), self._solved_by(precond, peer))
                ]
                rows.append([f"{precond} / {peer}", *ratios])
        return Table(["ratio of means", "all models", "solved by both"], rows)

    def _phases(self) -> Table:
        totals: dict[str, Counter[str]] = {precond: Counter() for precond in self.ours}
        for precond, total in totals.items():
            for model in self._solved_by(precond):
                total.update(self.cells[model][precond].outcome.phases)
        rows = [
            [phase, *(f"{own[phase]:.3f} ({own[phase] / (own.total() or 1):.0%})" for own in totals.values())]
            for phase, _ in sum(totals.values(), Counter[str]()).most_common()
        ]
        return Table(["seconds by phase", *self.ours], rows)

    def _losses(self) -> Table:
        rows = []
        for model, cells in self.cells.items() if self.peers else ():
            best = self._quickest(model)
            for precond in self.ours:
                ratio = cells[precond].seconds / cells[best].seconds
                if cells[precond].seconds > LOSS_SECONDS and ratio > LOSS_RATIO:
                    rows.append([model, precond, best, str(cells[precond]), str(cells[best]), f"{ratio:.1f}"])
        header = [f"over {LOSS_RATIO} times the best peer", "ours", "peer", "our s", "peer's s", "ratio"]
        return Table(header, rows, left=3)

    def _references(self) -> list[str]:
        """A peer that was stopped early has no mean of its own."""
        whole = [peer for peer in self.peers if all(row[peer].failure != STOPPED for row in self.cells.values())]
        return [*self.baselines, *whole, *([QUICKEST] if len(self.peers) > min(len(whole), 1) else [])]

    def _quickest(self, model: str) -> str:
        cells = self.cells[model]
        return min(self.peers, key=lambda peer: (cells[peer].seconds, bool(cells[peer].failure)))

    def _cell(self, model: str, solver: str) -> Cell:
        return self.cells[model][self._quickest(model) if solver == QUICKEST else solver]

    def _solved_by(self, *solvers: str) -> list[str]:
        return [model for model in self.cells if not any(self._cell(model, solver).failure for solver in solvers)]

    def _mean(self, solver: str, models: Sequence[str]) -> float:
        return shifted_geometric_mean([self._cell(model, solver).seconds for model in models])
