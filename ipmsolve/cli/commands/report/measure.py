"""What `--by` names, read from each run."""

from difflib import get_close_matches
from math import isfinite

import click

from ....kkt.counts import LEVELS, SUMS
from ...output import terminal
from ...output.events import Event
from ...output.tables import figure
from ..batch.grid import Grid, is_solved

BUILT_IN = {
    "seconds": "solve time in seconds",
    "iterations": "iterations",
    "inner": "Krylov steps",
    "factorizations": SUMS["factorizations"],
    "pivots": "simplex pivots",
}
FIELDS = {"inner": "inner_iterations"}


class Measure:
    def __init__(self, name: str, grid: Grid) -> None:
        """Raises UsageError if no run has such a count."""
        self.name, self.grid = name, grid
        self.meaning = (SUMS | LEVELS | BUILT_IN).get(name, f"counts of {name}")
        _require_known(name, grid)
        # Whether a silent run means 0, as on a model that presolve solves, or that its solver keeps no such count.
        self._reporting = {run["precond"] for run in grid.runs() if name in run.get("work", ())}
        self.unreported = [
            variant
            for variant, column in grid.columns.items()
            if grid.solved(variant) and all(self.of(run) is None for run in column.values())
        ]
        # The runs that can be set against each other: those with the count, and the failures of their variants.
        self.comparable = Grid(
            (model, variant, run)
            for model, row in grid.rows.items()
            for variant, run in row.items()
            if variant not in self.unreported and not (is_solved(run) and self.of(run) is None)
        )
        self.least = min([1.0, *(value for value in map(self.of, grid.runs()) if value and value > 0)])

    def of(self, run: Event) -> float | None:
        """None if the run is not solved, or its record lacks the count."""
        if not is_solved(run):
            return None
        if self.name == "seconds":
            value = run["seconds"].get("solve")
        elif self.name in BUILT_IN:
            value = run.get(FIELDS.get(self.name, self.name))
        elif "work" in run and run["precond"] in self._reporting:
            value = run["work"].get(self.name, 0)
        else:
            return None
        return value if isinstance(value, int | float) and isfinite(value) else None

    def positive(self, run: Event) -> float:
        """For ratios, in which a count of 0 stands as `least`: 1, unless some count is smaller still."""
        return max(self.of(run) or 0.0, self.least)

    def spell(self, value: float) -> str:
        return terminal.seconds(value) if self.name == "seconds" else figure(value)


def _require_known(name: str, grid: Grid) -> None:
    runs = grid.runs()
    known = list(dict.fromkeys([*BUILT_IN, *(count for run in runs for count in run.get("work", ()))]))
    if name in known:
        return
    nearest = get_close_matches(name, known, n=1, cutoff=0.8)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"
    if not any("work" in run for run in runs):
        advice += " (batch has stored counts of work since version 0.3.0)"
    raise click.UsageError(f"no run in these results has the count {name!r}; {advice}")
