"""The table of `compare`, with a column for each run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import nan
from statistics import fmean

from ....kkt.counts import SUMS
from ....result import Iteration, Result, Status
from ...output import terminal
from ...output.events import Event
from ...output.tables import Table, figure
from ...reports import MISSED, MISSED_IN_ITERATION
from ...runs import has_objective

STEPS = {"first": "inner iterations, first system", "all": "inner iterations, all systems"}


@dataclass
class Column:
    """One run. It has a result, or else the message of the error that ended it."""

    precond: str
    count: str  # a key of STEPS, or a name in `Iteration.work`
    history: list[Iteration] = field(default_factory=list)
    result: Result | None = None
    error: str | None = None

    @property
    def status(self) -> str:
        return self.result.status if self.result else "error"

    def steps(self) -> dict[int, float]:
        """Krylov steps by iteration, for the iterations that solved a system."""
        systems = slice(None if self.count == "all" else 1)
        return {step.iteration: sum(step.inner[systems]) for step in self.history if step.inner}

    def counts(self) -> dict[int, float]:
        """The chosen count by iteration. A sum that the solver reports at all is 0 where it is silent."""
        if self.count in STEPS:
            return self.steps()
        found = {step.iteration: step.work[self.count] for step in self.history if self.count in step.work}
        if found and self.count in SUMS:
            return {step.iteration: found.get(step.iteration, 0) for step in self.history}
        return found

    def missed(self) -> dict[int, int]:
        """How many solves missed their tolerance, for each iteration in which any did."""
        return {step.iteration: step.converged.count(False) for step in self.history if not all(step.converged)}

    def summary(self) -> Event:
        """What `compare` adds to the run's `result` event."""
        return {
            "average_inner": _mean(self.steps()),
            "count": self.count,
            "average_count": _mean(self.counts()),
            "missed_solves": sum(self.missed().values()),
        }


def _mean(counts: Mapping[int, float]) -> float:
    return fmean(counts.values()) if counts else nan


def comparison(columns: Sequence[Column], marked: bool) -> Table:
    """If `marked`, a count carries the number of the note on its iteration, such as a change of method, and a sign if
    a solve of that iteration missed its tolerance. If not, the counts stay numbers, and a row lists those iterations.
    """
    notes: list[str] = []
    cells = [_cells(column, notes if marked else None) for column in columns]
    numbers = sorted({number for own in cells for number in own})
    rows = [[str(number), *(own.get(number, "") for own in cells)] for number in numbers]

    def of_results(label: str, describe: Callable[[Result], object]) -> list[str]:
        return [label, *(str(describe(column.result)) if column.result else "" for column in columns)]

    footer = [
        ["Average", *(_average(column) for column in columns)],
        ["Status", *(column.status for column in columns)],
        of_results("Objective", lambda result: terminal.precise(result.objective) if has_objective(result) else ""),
        of_results("Iterations", lambda result: result.iterations),
        of_results("All inner", lambda result: result.inner_iterations),
        ["Missed solves", *(str(sum(column.missed().values())) if column.history else "" for column in columns)],
        of_results("Factorisations", lambda result: result.factorizations),
        of_results("Seconds", lambda result: terminal.seconds(result.seconds.get("solve", 0.0))),
    ]
    if any(column.missed() for column in columns):
        if marked:
            notes.append(MISSED_IN_ITERATION)
        else:
            footer.append(["Missed in", *(" ".join(map(str, column.missed())) for column in columns)])
    silent = (column for column in columns if column.history and column.count not in STEPS and not column.counts())
    notes += [f"{column.precond} does not report {column.count}" for column in silent]
    messages = ((column.precond, column.result.message if column.result else column.error) for column in columns)
    notes += [f"{precond}: {message}" for precond, message in messages if message and message != Status.INTERRUPTED]
    return Table(["Iteration", *(column.precond for column in columns)], rows, footer, notes)


def _cells(column: Column, notes: list[str] | None) -> dict[int, str]:
    counts = column.counts()
    cells = {step.iteration: figure(counts[k]) if (k := step.iteration) in counts else "" for step in column.history}
    if notes is None:
        return cells
    for number in column.missed():
        cells[number] += MISSED
    for step in column.history:
        if step.note:
            mark = f"({len(notes) + 1})"
            notes.append(f"{mark} {column.precond}, iteration {step.iteration}: {step.note}")
            cells[step.iteration] = f"{mark} {cells[step.iteration]}".rstrip()
    return cells


def _average(column: Column) -> str:
    counts = column.counts()
    if not counts:
        return ""
    mean = _mean(counts)
    return f"{mean:.1f}" if column.count in STEPS or mean == 0 or 10 <= abs(mean) < 1e15 else f"{mean:.3g}"
