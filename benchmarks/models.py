"""Finds the models that netlib_fetch.py has put under DATA/SET/, with their reference results."""

import csv
import shutil
from dataclasses import dataclass
from pathlib import Path

from netlib_fetch import COMPRESSIONS, read_manifest, select

# An objective agrees with its reference within this, relative to 1 + |reference|.
OBJECTIVE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    status: str
    objective: float | None

    def agrees(self, status: str, objective: float) -> bool:
        """Whether a solver's answer is the reference answer."""
        if status != self.status or self.objective is None:
            return status == self.status
        return abs(objective - self.objective) <= OBJECTIVE_TOLERANCE * (1 + abs(self.objective))

    def uncompressed(self, folder: Path) -> Path:
        """A plain copy in `folder`. HiGHS cannot read bzip2, and unpacking would swamp a comparison of readers."""
        copy, packing = folder / f"{self.name}.mps", COMPRESSIONS.get(self.path.suffix)
        with packing[1](self.path) if packing else self.path.open("rb") as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        return copy


def list_set(data: Path, name: str) -> list[Case]:
    """The models of a set that are present. Exits with advice if there are none."""
    return _cases(data / name) or _missing(data, name)


def find_model(data: Path, name: str) -> Case:
    """The model called `name`, or `SET/NAME`. Exits with advice if it is not there."""
    folder, _, wanted = name.rpartition("/")
    cases = [case for table in sorted(data.glob(f"{folder or '*'}/expected.tsv")) for case in _cases(table.parent)]
    found = [case for case in cases if case.name == wanted] or _missing(data, name)
    # Netlib has a feasible greenbea and an infeasible one.
    return min(found, key=lambda case: case.status != "optimal")


def _cases(folder: Path) -> list[Case]:
    table = folder / "expected.tsv"
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [], delimiter="\t")
    return [
        Case(row["file"].split(".mps")[0], path, row["status"], float(row["objective"]) if row["objective"] else None)
        for row in rows
        if (path := folder / row["file"]).exists()
    ]


def _missing(data: Path, name: str) -> list[Case]:
    fetchable = select(read_manifest(), name)
    advice = f"get it with: python netlib_fetch.py {name} --data {data}" if fetchable else "see docs/reference/data.md"
    raise SystemExit(f"{name} is not under {data}; {advice}")
