"""`ipmsolve spectrum`: condition numbers and eigenvalues by iteration, as in Table 2 and Figure 2 of Gill et al.

With `--of lowrank`, those of Figures 1 and 2 of Baryamureeba et al.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...errors import ModelError, ReadError
from ...options import SPECS, Options
from ...result import Result, Status
from ..exits import CONCLUSIVE, EXIT_OF_STATUS, uninterrupted
from ..flags import check_outputs, flag, format_flag, make_options, plot_flag, solver_flags, typed
from ..helptext import Command
from ..output import events, terminal
from ..output.progress import progress_line
from ..output.tables import Table
from ..runs import STOPS, Run, report_warnings, say_model, stopped, warn_unwritten
from ..startup import load_solver

if TYPE_CHECKING:
    from ...analysis.spectra import Spectra
    from ...model import Model

EXAMPLES = """
ipmsolve spectrum afiro.mps --no-presolve --plot eigenvalues.pdf
ipmsolve spectrum afiro.mps --gill-form balanced --format latex > table.tex
ipmsolve spectrum afiro.mps --json | jq -c .condition
ipmsolve spectrum blend.mps --of lowrank --paper --plot figures.pdf
"""
# Of K. Up to here one dense eigenvalue problem, which cannot be interrupted, takes under a second.
MAX_ORDER = 1500
# The settings of the paper's section 6, which are this command's defaults.
PAPER: dict[str, Any] = {"gill_form": "paper", "gill_delta": 1e-8, "gill_alpha": 1.0}
SHARED = ("method", "correctors", "no_presolve", "no_scale", "maximize", "minimize", "tol", "max_iter", "time_limit")
METHODS = (
    "paper",
    "safeguards",
    "basis",
    "gill_basis",
    "gill_largest_h",
    "gill_candidates",
    "gill_rank_tol",
    "gill_conditions",
    "lowrank_q",
    "lowrank_q_rule",
    "lowrank_q1",
    "lowrank_select",
)
HEADINGS = {
    "normal": "Normal",
    "kd": "KD",
    "k": "K",
    "k1": "K1",
    "k2": "K2",
    "k3": "K3",
    "k4": "K4",
    "splitting": "Split",
}
FACTOR_HEADINGS = {"cond_b": "B", "cond_l": "L", "cond_u": "U"}
LOWRANK_HEADINGS = {"ratios": "G/H", "old": "Old", "corrected_ratios": "G/K", "corrected": "Corrected"}
LEGEND = (
    "Condition numbers. Normal: the normal matrix. K: the augmented system. KD, K1 to K4: K preconditioned by MD, "
    "M1 to M4. Split: the system of lu. Def: the rank deficiency of B."
)
LOWRANK_LEGEND = (
    "Condition numbers. G has this iteration's weights, H the last one's, and K is H with q of those of G. Old and "
    "Corrected: the normal matrix of G, preconditioned by that of H and by that of K. Def: the rank deficiency of A."
)


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@format_flag
@plot_flag("the eigenvalues")
@flag(
    "--of",
    type=click.Choice(["gill", "lowrank"]),
    metavar="gill|lowrank",
    default="gill",
    help="Analyse the preconditioners of Gill et al. and lu, or the low-rank correction. Default: gill.",
)
@flag(
    "--at",
    type=click.IntRange(min=0),
    metavar="N",
    multiple=True,
    help="An iteration to draw with --of lowrank; may be repeated. By default, the middle one and the last.",
)
@flag("-q", "--quiet", is_flag=True, help="Print only the table.")
@solver_flags(without=set(SPECS) - {*SHARED, *METHODS})
@flag(
    "--gill-form",
    group="Gill et al.",
    type=click.Choice(SPECS["gill_form"].choices),
    metavar="paper|balanced",
    default=PAPER["gill_form"],
    help="M1 to M4 as published, or as 'solve' uses them. Default: paper.",
)
@flag(
    "--gill-delta",
    group="Gill et al.",
    metavar="X",
    default=PAPER["gill_delta"],
    help="The regularisation delta of K. Default: 1e-8.",
)
@flag(
    "--gill-alpha", group="Gill et al.", metavar="X", default=PAPER["gill_alpha"], help="The scale of MD. Default: 1."
)
def spectrum(
    file: str, form: str, plot: Path | None, of: str, at: tuple[int, ...], quiet: bool, **keywords: Any
) -> int:
    """Solve FILE with exact factorisations, and show how well each preconditioner would serve at each iteration.

    The work is dense. After presolve, rows + columns + inequality rows may be at most 1500. The exit code is that of
    'solve'.
    """
    lowrank = of == "lowrank"
    if at and not (lowrank and plot):
        raise click.UsageError("--at chooses what --plot draws with --of lowrank, and needs both")
    options = _options(keywords, lowrank)
    check_outputs([file], plot)
    run, as_json = Run(file), form == "json"
    found: dict[int, Spectra] = {}
    try:
        model = run.read(options.time_limit)
        report_warnings(model, as_json)
        result = _survey(run, model, options, lowrank, found, as_json, quiet)
    except STOPS as stop:
        result = stopped(stop, options, "before the first iteration")
        if as_json:
            events.emit(run.event(result))
        terminal.complain(f"{file}: {result.message}")
        warn_unwritten(plot)
        return EXIT_OF_STATUS[result.status]
    with uninterrupted():
        if as_json:
            events.emit(run.event(result))
        else:
            if form == "table" and not quiet:
                say_model(file, model, options.maximizes(model.maximize))
                terminal.say()
            notes = [] if quiet else [LOWRANK_LEGEND if lowrank else LEGEND]
            table = condition_table(found, LOWRANK_HEADINGS if lowrank else HEADINGS)
            replace(table, notes=notes + _remarks(result, bool(found), options)).show(form)
        if plot:
            from ..output import eigenplot, plots

            name = model.name or file
            terminal.warn(f"iteration {k} has no spectra to draw" for k in at if k not in found)
            plots.save(eigenplot.corrections(name, found, at) if lowrank else eigenplot.eigenvalues(name, found), plot)
    return EXIT_OF_STATUS[result.status]


def _options(keywords: dict[str, Any], lowrank: bool) -> Options:
    """`--paper` stands for the settings of the paper whose spectra these are, though `chol` solves the systems."""
    if keywords["paper"] and not lowrank and "gill_basis" not in typed(keywords):
        keywords = keywords | {"gill_basis": "thresholds"}  # the optimal B is that of their Table 3 alone
    return replace(make_options(keywords | {"precond": "lowrank" if lowrank else "gill-m4"}), precond="chol")


def _survey(
    run: Run, model: Model, options: Options, lowrank: bool, found: dict[int, Spectra], as_json: bool, quiet: bool
) -> Result:
    """Solve, and fill `found`. In JSON each iteration is printed as it is analysed."""
    load_solver(options.precond)
    with uninterrupted():
        from ...analysis.survey import survey

    def report(iteration: int, spectra: Spectra) -> None:
        found[iteration] = spectra
        show(f"iteration {iteration}, mu {terminal.scientific(spectra.mu)}")
        if as_json:
            facts = {"iteration": iteration, "mu": spectra.mu, "rank_deficiency": spectra.rank_deficiency}
            conditions = spectra.conditions | spectra.factors
            events.emit({"event": "spectrum", **facts, "condition": conditions, "eigenvalues": spectra.eigenvalues})

    if as_json:
        events.emit(events.start(run.file, model, options))
    try:
        with progress_line(enabled=not (quiet or as_json)) as show:
            return survey(model, run.in_time_left(options), MAX_ORDER, report, lowrank)
    except ModelError as error:
        raise ReadError(run.file, None, str(error)) from None


def condition_table(found: Mapping[int, Spectra], headings: Mapping[str, str] = HEADINGS) -> Table:
    """It fits 80 columns, but for those of B, L and U."""
    factors = FACTOR_HEADINGS if any(spectra.factors for spectra in found.values()) else {}
    rows = [
        [
            str(iteration),
            *map(_short, (spectra.mu, *map(spectra.conditions.__getitem__, headings))),
            str(spectra.rank_deficiency),
            *(_short(spectra.factors.get(name, nan)) for name in factors),
        ]
        for iteration, spectra in found.items()
    ]
    return Table(["k", "mu", *headings.values(), "Def", *factors.values()], rows, left=0)


def _short(value: float) -> str:
    """In at most six characters, as the paper has them: 1.2e3, 4.5e-7, 2e-10."""
    if not isfinite(value):
        return terminal.scientific(value)
    digits, exponent = f"{value:.{1 if 1e-9 <= value < 1e99 else 0}e}".split("e")
    return f"{digits}e{int(exponent)}"


def _remarks(result: Result, has_rows: bool, options: Options) -> list[str]:
    remarks = [] if result.status == Status.OPTIMAL else [f"{result.status}: {result.message}"]
    if not has_rows and not options.no_presolve and result.status in CONCLUSIVE:
        remarks.append("Presolve left no Newton system to analyse; try --no-presolve.")
    return remarks
