"""From results files to a grid: which runs are of one model, and which of one variant.

The files may come from other machines, versions and batches, so the names in them cannot be relied on for that.
"""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....errors import ReadError
from ....options import SPECS
from ...flags import flag_name
from ...output import terminal
from ...output.events import Event
from ..batch.grid import Grid
from ..batch.records import SET_BY_PAPER, parse, stored_settings
from ..batch.references import model_name
from ..batch.variants import label_of

# What may tell apart two runs of one preconditioner on one model, in order of preference. `paper` implies others.
TRAITS = tuple(dict.fromkeys(["version", "paper", *(name for name in SPECS if name != "dump_systems")]))
# So many digits of a checksum tell apart two versions of one file.
CHECKSUM_DIGITS = 6


class Stored(NamedTuple):
    source: str  # the results file
    record: Event
    traits: dict[str, Any]  # the version and the options

    @property
    def model(self) -> tuple[str, str]:
        """Its name and checksum: paths differ between machines, and two sets may each have a model of one name."""
        return model_name(self.record["file"].replace("\\", "/")), self.record.get("sha256") or ""


def gather(files: Sequence[str]) -> Grid:
    """Raises ReadError. Warns of settings that differ between runs and that no heading shows."""
    runs = [run for file in {os.path.realpath(file): file for file in files}.values() for run in _read(file)]
    by_precond: dict[str, list[Stored]] = {}
    for run in runs:
        by_precond.setdefault(run.record["precond"], []).append(run)
    models, placed, shown = _model_labels(runs), [], set()
    for precond, own in by_precond.items():
        names = _telling_traits(own)
        shown |= set(names)
        by_source = _distinct(own, names, with_source=True) > _distinct(own, names)
        for run in own:
            label = label_of(precond, {name: run.traits[name] for name in names})
            placed.append((models[run.model], f"{label} ({run.source})" if by_source else label, run.record))
    _warn_of_differences(runs, shown)
    return Grid(placed)


def _read(file: str) -> list[Stored]:
    try:
        records = parse(Path(file).read_bytes(), file)
    except OSError as error:
        raise ReadError(file, None, error.strerror or str(error)) from None
    if not records:
        raise ReadError(file, None, "it holds no results; 'ipmsolve batch --results' writes them")
    return [Stored(file, record, stored_settings(record) | {"version": record["version"]}) for record in records]


def _model_labels(runs: Sequence[Stored]) -> dict[tuple[str, str], str]:
    """The name if that is unique, or else the file, or else the file and the start of its checksum."""
    files = {run.model: run.record["file"] for run in runs}
    names, paths = Counter(name for name, _ in files), Counter(files.values())
    labels = {}
    for (name, checksum), file in files.items():
        longer = file if paths[file] == 1 else f"{file} {checksum[:CHECKSUM_DIGITS]}".rstrip()
        labels[name, checksum] = name if names[name] == 1 else longer
    return labels


def _telling_traits(runs: Sequence[Stored]) -> list[str]:
    """Those that were swept, and as many more as it takes to part the runs on one model."""
    names = list(dict.fromkeys(name for run in runs for name in run.record.get("sweep", ()) if name in TRAITS))
    for name in _differing(runs):
        if _distinct(runs, [*names, name]) > _distinct(runs, names):
            names.append(name)
    return names


def _differing(runs: Sequence[Stored]) -> list[str]:
    return [name for name in TRAITS if any(run.traits[name] != runs[0].traits[name] for run in runs)]


def _distinct(runs: Iterable[Stored], names: Sequence[str], with_source: bool = False) -> int:
    """How many cells of the grid the runs would fill."""
    return len({repr([run.model, with_source and run.source, *(run.traits[name] for name in names)]) for run in runs})


def _warn_of_differences(runs: Sequence[Stored], shown: set[str]) -> None:
    expected = {"precond", *shown, *(SET_BY_PAPER if any(run.traits["paper"] for run in runs) else ())}
    # `auto` alone has the choice of a method, so its default is no difference from that of the others.
    if len({run.record["options"].get("method") for run in runs}) == 1:
        expected.add("method")
    if hidden := [name if name == "version" else flag_name(name) for name in _differing(runs) if name not in expected]:
        terminal.warn([f"the runs also differ in {', '.join(hidden)}, which no heading shows"])
