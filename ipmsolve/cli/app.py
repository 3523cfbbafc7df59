"""The table of commands, and the one place where errors become messages and exit codes."""

import os
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from itertools import pairwise

import click

from ..errors import IpmsolveError, OptionError, is_out_of_memory
from ..settings.preconditioners import own_traceback
from .exits import Exit
from .helptext import HELP_FLAGS, SelfDescribing, write_examples, write_options, write_preconditioners
from .output import events, terminal
from .wildcards import command_line

# Each is the function of that name in the module of that name, imported when it is asked for.
COMMANDS = {
    "solve": "Solve one model. The word 'solve' may be left out.",
    "compare": "Inner iterations of several preconditioners, side by side.",
    "batch": "Solve many models with one or more preconditioners.",
    "report": "A table and a profile from the results of batches.",
    "spectrum": "Condition numbers and eigenvalues, by iteration.",
    "check": "Verify a solution or a ray against its model.",
    "iis": "Name the rows and bounds that make a model infeasible.",
    "relax": "The least shift of bounds that makes a model feasible.",
    "info": "Sizes, kinds of rows and bounds, and coefficient ranges.",
    "convert": "Write a model as free MPS or in the LP format.",
}
EXAMPLES = """
ipmsolve afiro.mps.gz
ipmsolve ken-13.mps.bz2 --precond hybrid --solution ken-13.json
ipmsolve compare ken-13.mps.bz2 --precond ichol,lu,hybrid
ipmsolve batch data/netlib --precond chol,hybrid --jobs 2
ipmsolve report ipmsolve-batch.jsonl --by inner --format latex
"""


class Commands(SelfDescribing, click.Group):
    """Loads commands lazily, and takes anything that names no command for arguments of `solve`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f".commands.{cmd_name}", __package__), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*COMMANDS, *HELP_FLAGS, "--version"):
            _refuse_mistyped_command(ctx, args[0])
            args = ["solve", *args]
        return super().parse_args(ctx, args)

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_usage(ctx.command_path, "[OPTIONS] FILE")
        formatter.write_usage(ctx.command_path, "COMMAND [OPTIONS] ...", prefix="       ")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))
        solve = self.get_command(ctx, "solve")
        assert solve is not None
        write_options(ctx, formatter, solve.get_params(ctx), ("Output", "Method", "Limits", "Other"))
        write_preconditioners(formatter)
        write_examples(formatter, EXAMPLES)


def _refuse_mistyped_command(ctx: click.Context, word: str) -> None:
    if word.isalpha() and not os.path.exists(word):
        nearest = ["--help"] if word == "help" else get_close_matches(word, COMMANDS, n=1, cutoff=0.7)
        if nearest:
            raise click.UsageError(f"{word!r} is neither a file nor a command; did you mean {nearest[0]!r}?", ctx)


@click.group(
    cls=Commands,
    context_settings={"help_option_names": HELP_FLAGS},
    epilog="'ipmsolve solve --help' adds the options that tune each preconditioner.",
)
def app() -> None:
    """Solve linear programs in MPS and LP files by an interior-point method."""


def run(arguments: Sequence[str] | None) -> int:
    terminal.tolerate_any_encoding()
    try:
        return int(_dispatch(command_line() if arguments is None else list(arguments)))
    except terminal.PipeClosed:
        return Exit.PIPE_CLOSED


def _dispatch(arguments: list[str]) -> int:
    try:
        return app.main(arguments, prog_name="ipmsolve", standalone_mode=False) or Exit.OK
    except click.Abort:
        return Exit.INTERRUPTED
    except click.ClickException as error:
        error.show()
        failure: Exception = OptionError(error.format_message())
    except Exception as error:
        if not (isinstance(error, IpmsolveError | OSError) or is_out_of_memory(error) or own_traceback(error)):
            raise
        failure = error
        events.complain(events.error(error))
    if _asks_for_json(arguments):
        events.emit_last(events.error(failure))
    return Exit.USAGE if isinstance(failure, OptionError) else Exit.FAILED


def _asks_for_json(arguments: list[str]) -> bool:
    """Read from the raw arguments, since it is their parsing that may have failed."""
    return "--json" in arguments or "--format=json" in arguments or ("--format", "json") in pairwise(arguments)
