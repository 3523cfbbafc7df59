"""`--help` with its options in groups, the table of preconditioners, and examples."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from .. import __version__
from ..settings.preconditioners import PRECONDITIONERS
from .output import terminal

HELP_FLAGS = ["-h", "--help"]
# A longer flag gets a line to itself, which leaves room for its explanation in 80 columns.
FLAG_WIDTH = 22


def _shows(text: Callable[[click.Context], str]) -> Callable[[click.Context, click.Parameter, bool], None]:
    """The callback of a flag that prints and exits. Click's own would not report a closed pipe as other output does."""

    def show(ctx: click.Context, _: click.Parameter, is_given: bool) -> None:
        if is_given and not ctx.resilient_parsing:
            terminal.write(text(ctx) + "\n")
            ctx.exit()

    return show


class SelfDescribing(click.Command):
    """A command, or a group of them, with `--version` and `--help`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        click.version_option(__version__)(self)
        self.params[-1].callback = _shows(lambda _: f"ipmsolve {__version__}")

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        if option := super().get_help_option(ctx):
            option.callback = _shows(click.Context.get_help)
        return option


class Flag(click.Option):
    """An option that `--help` lists under a heading."""

    def __init__(self, *args: Any, group: str = "Output", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.group = group


class Command(SelfDescribing):
    """A command whose help has groups of options and `examples`, one on each line."""

    def __init__(self, *args: Any, examples: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.examples = examples

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options(ctx, formatter, self.get_params(ctx))
        if any(param.name in ("precond", "preconds") for param in self.params):
            write_preconditioners(formatter)
        write_examples(formatter, self.examples)


def write_options(
    ctx: click.Context,
    formatter: click.HelpFormatter,
    params: Iterable[click.Parameter],
    only: Sequence[str] | None = None,
) -> None:
    """The groups in order of first appearance: all of them, or `only` these."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for param in params:
        if isinstance(param, click.Option) and (record := param.get_help_record(ctx)):
            groups.setdefault(param.group if isinstance(param, Flag) else "Other", []).append(record)
    for heading in only or groups:
        with formatter.section(heading):
            formatter.write_dl(groups[heading], col_max=FLAG_WIDTH)


def write_preconditioners(formatter: click.HelpFormatter) -> None:
    with formatter.section("Preconditioners"):
        own = "your own subclass of ipmsolve.NewtonSolver; add :NAME=VALUE for each of its parameters"
        rows = [(name, entry.summary) for name, entry in PRECONDITIONERS.items()]
        formatter.write_dl([*rows, ("MODULE:CLASS", own)])


def write_examples(formatter: click.HelpFormatter, examples: str) -> None:
    with formatter.section("Examples"):
        for line in examples.strip().splitlines():
            formatter.write(f"  {line}\n")
