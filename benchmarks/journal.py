"""The measurements of `bench`, saved as they come, so that an interrupted run can go on."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from .comparison import Cell
from .solvers import Limits, Outcome


class Journal:
    """A line of JSON for each cell. Cells that were measured under other limits are kept, and not used."""

    def __init__(self, path: Path | None, limits: Limits) -> None:
        self._path, self._limits = path, asdict(limits)
        self._cells: dict[tuple[str, str], Cell] = {}
        for line in path.read_text(encoding="utf-8").splitlines() if path and path.exists() else ():
            with suppress(ValueError, KeyError, TypeError):  # a line that was cut short
                entry = json.loads(line)
                if entry["limits"] == self._limits:
                    cell = Cell(Outcome(**entry["outcome"]), entry["failure"], entry["seconds"])
                    self._cells[entry["model"], entry["solver"]] = cell

    def get(self, model: Path, solver: str) -> Cell | None:
        return self._cells.get((str(model), solver))

    def add(self, model: Path, solver: str, cell: Cell) -> None:
        self._cells[str(model), solver] = cell
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                entry = {"model": str(model), "solver": solver, "limits": self._limits, **asdict(cell)}
                print(json.dumps(entry), file=file)
