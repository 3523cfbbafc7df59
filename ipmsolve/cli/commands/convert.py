"""`ipmsolve convert`: a model from one file into another."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import click

from ...formats.suffixes import MODEL_SUFFIXES, model_format
from ..exits import uninterrupted, writing
from ..flags import flag, json_flag
from ..helptext import Command
from ..output import events, terminal
from ..paths import check_outputs, is_standard_output
from ..runs import Run, report_warnings, say_model

EXAMPLES = """
ipmsolve convert afiro.mps afiro.lp
ipmsolve convert plan.lp plan.mps.gz --json | jq .renamed_columns
ipmsolve convert afiro.mps - --format lp | less
"""
FORMATS = [suffix[1:] for suffix in MODEL_SUFFIXES]


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file", metavar="IN")
@click.argument("out")
@flag("--format", "form", type=click.Choice(FORMATS), metavar="mps|lp", help="The format, whatever the suffix of OUT.")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only warnings.")
def convert(file: str, out: str, form: str | None, as_json: bool, quiet: bool) -> None:
    """Write the model in IN to OUT, as free MPS (.mps) or in the LP format (.lp).

    Numbers are exact to the last digit. Names that the format forbids are replaced, and reported. OUT is compressed
    if it ends in .gz, .bz2 or .xz. Either file may be - for standard input or output.
    """
    form = model_format(out, form)
    check_outputs([file], Path(out), as_json=as_json)
    model = Run(file).read()
    report_warnings(model.warnings, as_json)
    with uninterrupted():
        from ...formats.writing import render, write_model
    if out == "-":
        text, written = render(model, form)
        terminal.write_file(text)
    else:
        with writing(out):
            written = write_model(out, model, format=form)
    report_warnings(written.warnings, as_json)
    if as_json:
        renamed = {"renamed_rows": written.renamed_rows, "renamed_columns": written.renamed_columns}
        events.emit(events.opening("convert", file) | events.sizes(model) | {"output": out, "format": form} | renamed)
    elif not quiet:
        with redirect_stdout(sys.stderr if is_standard_output(Path(out)) else sys.stdout):
            say_model(file, model, model.maximize)
            terminal.say_field("Written", "standard output" if out == "-" else out)
