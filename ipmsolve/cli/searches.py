"""What `iis` and `relax` share: each searches through many solves, and may write the model that it ends with."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..formats.suffixes import MODEL_SUFFIXES, suffixes
from ..options import Options
from .exits import writing
from .flags import make_options
from .output import terminal
from .paths import check_outputs
from .runs import report_warnings
from .startup import load_solver

if TYPE_CHECKING:
    from ..model import Model


def prepare_search(file: str, write: Path | None, as_json: bool, keywords: dict[str, Any]) -> Options:
    """Check the flags before the work, and load the solver."""
    options = make_options(keywords)
    if write and suffixes(str(write))[0] not in MODEL_SUFFIXES:
        raise click.UsageError(
            f"--write needs a file name that ends in .mps or .lp, compressed or not, not {str(write)!r}"
        )
    check_outputs([file], write, as_json=as_json)
    load_solver(options.precond)
    return options


def write_found(path: Path, model: Model | None, cause: str, as_json: bool) -> None:
    """Write the model that a search has made. If there is none, warn with the `cause`."""
    from ..formats.writing import write_model

    if model is None:
        terminal.warn([f"{path} was not written: {cause}"])
        return
    with writing(path):
        report_warnings(write_model(path, model).warnings, as_json)
