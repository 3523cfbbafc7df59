"""Runs laid out by model and variant, so that variants are compared on the same models."""

from collections.abc import Callable, Iterable
from math import inf

from ...output.events import Event
from ...output.terminal import counted
from .references import SOLVED


def is_solved(run: Event | None) -> bool:
    return run is not None and run["verdict"] in SOLVED


def solve_seconds(run: Event) -> float:
    return float(run["seconds"]["solve"])


class Grid:
    """Models and variants keep the order in which they first appear. Of two runs in one place, the later counts."""

    def __init__(self, runs: Iterable[tuple[str, str, Event]]) -> None:
        """From the model, the variant and the record of each run."""
        self.rows: dict[str, dict[str, Event]] = {}
        self.columns: dict[str, dict[str, Event]] = {}
        for model, variant, run in runs:
            self.rows.setdefault(model, {})[variant] = self.columns.setdefault(variant, {})[model] = run

    def runs(self) -> list[Event]:
        return [run for row in self.rows.values() for run in row.values()]

    def solved(self, variant: str) -> list[str]:
        return [model for model, run in self.columns[variant].items() if is_solved(run)]

    def common(self) -> list[str]:
        """The models that every variant solved. Totals over any others would reward failure.

        A variant that solved nothing is passed over, or it would leave the others nothing to be compared on.
        """
        rivals = [variant for variant in self.columns if self.solved(variant)]
        return [model for model, row in self.rows.items() if rivals and all(is_solved(row.get(k)) for k in rivals)]

    def describe_common(self) -> str:
        count, aside = len(self.common()), [variant for variant in self.columns if not self.solved(variant)]
        who = f"every variant but {', '.join(aside)}" if count and aside else "every variant"
        return f"the {counted(count, 'model')} that {who} solved"

    def costs(self, measure: Callable[[Event], float]) -> dict[str, list[float]]:
        """For each variant, its cost on each model that all of them ran; infinite if it did not solve it.

        A model on which every run erred, such as a broken file, says nothing of them and is left out.
        """
        rows = [row for row in self.rows.values() if len(row) == len(self.columns)]
        rows = [row for row in rows if any(run["event"] == "result" for run in row.values())]
        return {k: [measure(row[k]) if is_solved(row[k]) else inf for row in rows] for k in self.columns if rows}
