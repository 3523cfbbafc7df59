"""The flags of `report`, and its outputs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from ...exits import Exit, uninterrupted
from ...flags import flag, format_flag
from ...helptext import Command
from ...output import events, terminal
from ...paths import check_outputs, plot_flag
from .gather import gather
from .measure import Measure
from .table import brief, model_events, tabulate

EXAMPLES = """
ipmsolve report ipmsolve-batch.jsonl
ipmsolve report netlib.jsonl --by inner --format latex > table.tex
ipmsolve report netlib.jsonl kennington.jsonl --by products --plot profile.pdf
"""


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("results", nargs=-1, required=True, metavar="RESULTS...")
@flag(
    "--by",
    metavar="NAME",
    default="seconds",
    help="What to compare: seconds, iterations, inner (the Krylov steps), or any count of work, such as products or "
    "one of your own. Default: seconds.",
)
@format_flag
@plot_flag("a performance profile by the same measure")
def report(results: Sequence[str], by: str, form: str, plot: Path | None) -> int:
    """Show the RESULTS that 'batch' has stored, with a row for each model and a column for each variant.

    The best of each row is bold, and a run that is not solved shows why. Totals are over the models that every variant
    solved. A LaTeX table that is longer than a page needs the package longtable.
    """
    check_outputs(results, plot, as_json=form == "json")
    grid = gather(results)
    measure = Measure(by, grid)
    with uninterrupted():
        if form == "json":
            for event in model_events(measure):
                events.emit(event)
        elif form == "latex":
            table = replace(tabulate(measure), header=["model", *brief(grid.columns)])
            terminal.write_file(table.latex_pages())
        else:
            tabulate(measure, plain=form == "csv").show(form)
        if plot:
            _draw(measure, plot)
    return Exit.OK


def _draw(measure: Measure, path: Path) -> None:
    from ...output import charts, plots

    if costs := measure.comparable.costs(measure.positive):
        named = dict(zip(brief(costs), costs.values(), strict=True))
        plots.save(charts.performance_profile(named, measure.meaning), path)
    else:
        terminal.warn([f"{path} was not written: no model had a result, and a run of every variant"])
