"""From the paths on the command line to the list of runs."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path

from .... import __version__
from ....errors import ReadError
from ....formats.suffixes import COMPRESSED_SUFFIXES, MODEL_SUFFIXES
from ....options import Options
from ...output.events import SCHEMA, Event
from .references import TABLE_NAME, Reference, judge, model_name, read_references
from .variants import Variant

ENDINGS = tuple(model + compression for model in MODEL_SUFFIXES for compression in ("", *COMPRESSED_SUFFIXES))
# Within a batch, a run is known by the real path of its model and by the label of its variant.
Key = tuple[str, str]


@dataclass(frozen=True)
class Job:
    file: str  # as the user spelled it
    name: str  # short, but unique in the batch
    sha256: str | None  # None if the file cannot be read
    reference: Reference | None
    variant: Variant

    @property
    def options(self) -> Options:
        return self.variant.options

    @property
    def key(self) -> Key:
        return os.path.realpath(self.file), self.variant.label

    def record(self, outcome: Event) -> Event:
        """A `result` or `error` event with what is needed to trust it later: where it came from, and its verdict."""
        # A resumed run keeps the options that it was swept over: they tell it from its neighbours in the file.
        sweep = outcome.get("sweep", {}) | self.variant.sweep
        # It also keeps what its own version recorded of them.
        own = getattr(self.options.precond, "parameters", None)
        made = {"options": asdict(self.options), "chooses_method": self.options.chooses_method}
        made |= {"parameters": own} if own else {}
        return outcome | {
            "file": self.file,
            "precond": self.options.precond,
            "model": self.name,
            "verdict": judge(outcome, self.reference, self.options.tol),
            "reference": self.reference._asdict() if self.reference else None,
            "schema": SCHEMA,
            "version": outcome.get("version", __version__),
            "path": self.key[0],
            "sha256": self.sha256,
            **({} if "options" in outcome else made),
            **({"variant": self.variant.label, "sweep": sweep} if sweep else {}),
        }


def find_models(paths: Sequence[str]) -> list[str]:
    """The files named and the models under the folders named, each once. A missing file among others is kept."""
    if not any(map(os.path.exists, paths)):
        raise ReadError(paths[0], None, "no such file or folder")
    files: dict[str, str] = {}
    for path in paths:
        found = list(_walk(path)) if os.path.isdir(path) else [path]
        if not found:
            endings = " or ".join(MODEL_SUFFIXES)
            raise ReadError(path, None, f"no file in this folder is packed, or ends in {endings}, compressed or not")
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _walk(top: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise ReadError(error.filename, None, error.strerror or str(error))

    for folder, subfolders, names in os.walk(top, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            file = os.path.join(folder, name)
            if not name.startswith(".") and (name.lower().endswith(ENDINGS) or _is_packed(file)):
                yield file


def _is_packed(file: str) -> bool:
    """Netlib's own files have no suffix to know them by."""
    from ....formats.mps.packed import is_packed
    from ....formats.source import open_source
    from ....runtime._deadline import Deadline

    if not os.path.isfile(file):
        return False
    with suppress(ReadError), open_source(file, Deadline()) as source:
        return any(is_packed(block) for block, _ in islice(source.blocks(), 1))
    return False


def plan(files: Sequence[str], variants: Sequence[Variant], reference: Path | None) -> list[Job]:
    """Model by model, so that a batch that is cut short still compares like with like."""
    table_at = cache(read_references)
    names = Counter(map(model_name, files))
    jobs = []
    for file in files:
        name, beside, sha256 = model_name(file), Path(file).parent / TABLE_NAME, _fingerprint(file)
        label = name if names[name] == 1 else file
        for variant in variants:
            # A table that lies beside the models speaks of them in their own sense.
            own_sense = not (variant.options.maximize or variant.options.minimize)
            table = reference or (beside if own_sense and os.path.isfile(beside) else None)
            jobs.append(Job(file, label, sha256, table_at(table).get(name) if table else None, _apart(variant, label)))
    return jobs


def _apart(variant: Variant, model: str) -> Variant:
    """The variant with a folder of this run's own, if it dumps its systems."""
    if not variant.options.dump_systems:
        return variant
    from ....driver.dump import subfolder

    folder = subfolder(variant.options.dump_systems, model, variant.label)
    return variant._replace(options=replace(variant.options, dump_systems=folder))


def _fingerprint(file: str) -> str | None:
    if not os.path.isfile(file):  # reading a pipe would use it up
        return None
    try:
        with open(file, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
