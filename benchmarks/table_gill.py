"""Tables 2 and 3 of Gill, Murray, Ponceleón and Saunders: condition numbers on afiro, and SYMMLQ's steps with M1 to M4.

Both are `--paper` without presolve. As in section 6, B is chosen by thresholds for the first, and is a fixed optimal
basis for the second.
"""

from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ipmsolve import Iteration, Model, read_mps, solve
from ipmsolve.analysis.spectra import Spectra
from ipmsolve.analysis.survey import survey
from ipmsolve.cli.commands.spectrum import FACTOR_HEADINGS, LEGEND, MAX_ORDER, condition_table
from ipmsolve.cli.output.tables import Table
from ipmsolve.cli.reports import MISSED
from ipmsolve.options import Options

from .common import argument_parser, show
from .models import find_model

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "nondegenerate.mps"
SETTINGS: dict[str, Any] = {"paper": True, "no_presolve": True}
# The paper's two values of rtol.
SCALINGS: dict[str, dict[str, Any]] = {
    "scaled": {"inner_tol": 1e-6},
    "unscaled": {"inner_tol": 1e-10, "no_scale": True},
}
PRECONDS = ("m1", "m2", "m3", "m4")


def table_2(model: Model) -> tuple[Table, bool]:
    """The table, and whether the run was optimal."""
    found: dict[int, Spectra] = {}
    options = Options(precond="m4", gill_basis="thresholds", gill_alpha=1.0, **SETTINGS)
    result = survey(model, options, MAX_ORDER, found.__setitem__)
    table = condition_table(found)
    table.notes = [LEGEND]
    return table, result.status == "optimal"


def table_3(model: Model, form: str) -> tuple[Table, bool]:
    """The table, and whether every run was optimal. The model has only rows a·x ≤ b, and x ≥ 0."""
    settings: dict[str, Any] = SETTINGS | {"gill_form": form}
    # The start x = z = e suits a solution of moderate size. So b and c are brought near 1, even where A is not scaled.
    sides = np.abs(model.row_upper).mean()
    model = Model(
        model.c / np.abs(model.c).mean(),
        model.A,
        model.row_lower / sides,
        model.row_upper / sides,
        maximize=model.maximize,
    )
    results = [
        solve(model, precond=precond, **settings | scaling) for scaling in SCALINGS.values() for precond in PRECONDS
    ]
    columns = [[_cell(step) for step in result.history if step.inner] for result in results]
    rows = [[str(k), *row] for k, row in enumerate(zip_longest(*columns, fillvalue=""), 1)]
    header = ["k", *(precond.upper() + mark for mark in ("", "u") for precond in PRECONDS)]
    notes = ["Columns marked u are for the unscaled model."]
    for scaling, result in zip(SCALINGS, results[:: len(PRECONDS)], strict=True):
        work = result.history[-1].work
        figures = ", ".join(f"cond({label}) = {work[name]:.0f}" for name, label in FACTOR_HEADINGS.items())
        notes.append(f"{scaling.capitalize()}: {figures}.")
    if not all(met for result in results for step in result.history for met in step.converged):
        notes.append(f"{MISSED} the solve missed its tolerance")
    notes += [f"{name}: {run.status}" for name, run in zip(header[1:], results, strict=True) if run.status != "optimal"]
    return Table(header, rows, notes=notes, left=0), all(result.status == "optimal" for result in results)


def _cell(step: Iteration) -> str:
    return f"{step.inner[0]}{'' if all(step.converged) else MISSED}"


def main(arguments: list[str] | None = None) -> int:
    args = argument_parser(__doc__).parse_args(arguments)
    afiro, example = read_mps(find_model(args.data, "afiro").path), read_mps(EXAMPLE)
    tables = {
        "Table 2: condition numbers for afiro": table_2(afiro),
        "Table 3: SYMMLQ steps on examples/nondegenerate.mps": table_3(example, "paper"),
        "The same with --gill-form balanced": table_3(example, "balanced"),
    }
    for title, (table, _) in tables.items():
        show(title, [table], args.markdown)
    return 0 if all(optimal for _, optimal in tables.values()) else 1


if __name__ == "__main__":
    raise SystemExit(main())
