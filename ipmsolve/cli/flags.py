"""Flags that commands share. Those of the solver are made from `options.SPECS`, so the two cannot drift apart."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from importlib.util import find_spec
from math import inf
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from ..errors import OptionError
from ..options import SPECS, Options
from ..settings.preconditioners import canonical_name
from ..settings.solver import ANY_METHOD, WITHOUT_NEWTON_SYSTEMS
from ..settings.spec import Spec
from .helptext import Flag

Function = TypeVar("Function", bound=Callable[..., Any])

FORMATS = ("table", "json", "csv", "markdown", "latex")
# What each extra installs. A hint names that, since a user with a wheel has no folder to install the extra from.
EXTRAS = {"plot": "matplotlib", "cholmod": "'scikit-sparse<0.5'", "cluster": "distributed"}
_DEFAULTS = Options()
_METAVARS = {"time_limit": "SECONDS", "dump_systems": "DIR"}
_METAVAR_OF_KIND = {int: "N", float: "X", str: "NAME"}


def flag(*names: str, **settings: Any) -> Callable[[Function], Function]:
    """Like `click.option`, with a `group` for the help; the default group is "Output"."""
    return click.option(*names, cls=Flag, **settings)


def flag_name(option: str) -> str:
    return "--" + option.replace("_", "-")


def spell(option: str, value: object) -> str:
    """An option as it is typed."""
    if value is None or value is False:
        return f"no {flag_name(option)}"
    return flag_name(option) if value is True else f"{flag_name(option)} {str(value).removesuffix('.0')}"


def solver_flags(*, without: Collection[str] = ()) -> Callable[[Function], Function]:
    """A flag for each option, but for the options and whole groups named in `without`. See `make_options`."""

    def decorate(function: Function) -> Function:
        for name, spec in reversed(SPECS.items()):
            if name not in without and spec.group not in without:
                function = flag(flag_name(name), group=spec.group, **_settings(name, spec))(function)
        return function

    return decorate


def _settings(name: str, spec: Spec) -> dict[str, Any]:
    if spec.kind is bool:
        return {"is_flag": True, "help": spec.help}
    default = getattr(_DEFAULTS, name)
    return {
        "type": click.Choice(spec.choices) if spec.choices else spec.kind,
        "metavar": "|".join(spec.choices) or _METAVARS.get(name, _METAVAR_OF_KIND[spec.kind]),
        "default": default,
        "help": spec.help if default is None or default is ANY_METHOD else f"{spec.help} Default: {default}.",
    }


def typed(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Without the flags that were not typed and still have their defaults, which `--paper` may then replace."""
    context = click.get_current_context()
    untyped = {name for name in keywords if context.get_parameter_source(name) == ParameterSource.DEFAULT}
    return {name: value for name, value in keywords.items() if name not in untyped or value != getattr(_DEFAULTS, name)}


def make_options(keywords: Mapping[str, Any]) -> Options:
    """Options from the values of `solver_flags`. A complaint names flags, not keywords."""
    try:
        options = Options(**typed(keywords))
    except OptionError as error:
        given = {name for name, value in keywords.items() if value != getattr(_DEFAULTS, name) or "_" in name}
        message = re.sub(r"(?<!')\b\w+", lambda word: flag_name(word[0]) if word[0] in given else word[0], str(error))
        raise click.UsageError(message) from None
    if options.time_limit == inf:
        options = replace(options, time_limit=None)  # as JSON has it
    if options.factor == "cholmod":
        require_extra(
            "--factor cholmod", "sksparse", "cholmod", "install SuiteSparse (Debian: libsuitesparse-dev), then "
        )
    return options


def require_newton_systems(method: str) -> None:
    """For the commands that study those systems."""
    if method in WITHOUT_NEWTON_SYSTEMS:
        command = click.get_current_context().info_name
        raise click.UsageError(
            f"{command} needs an interior-point method, and --method {method} solves no Newton system; "
            "batch --sweep method=A,B compares methods"
        )


def require_extra(feature: str, module: str, extra: str, first: str = "") -> None:
    if find_spec(module) is None:
        raise OptionError(f"{feature} needs the extra {extra!r}: {first}run pip install {EXTRAS[extra]}")


def preconds_flag(default: str) -> Callable[[Function], Function]:
    """`--precond a,b`, passed as `preconds`: a list of the table's names, without repeats."""

    def split(ctx: click.Context, param: click.Parameter, text: str) -> list[str]:
        try:
            return list(dict.fromkeys(canonical_name(name.strip()) for name in text.strip(", ").split(",")))
        except OptionError as error:
            raise click.UsageError(str(error), ctx) from None

    summary = f"The preconditioners to run. Default: {default}."
    return flag("--precond", "preconds", group="Method", metavar="A,B", default=default, callback=split, help=summary)


def json_flag(function: Function) -> Function:
    return flag("--json", "as_json", is_flag=True, help="Print JSON Lines and nothing else.")(function)


def format_flag(function: Function) -> Function:
    """`--format` and its shorthand `--json`, passed as `form`: "json", or what `Table.show` takes."""

    def choose(ctx: click.Context, param: click.Parameter, form: str | None) -> str:
        if ctx.meta[__name__] and form not in (None, "json"):
            raise click.UsageError(f"--json and --format {form} exclude each other", ctx)
        return "json" if ctx.meta[__name__] else form or "table"

    def remember(ctx: click.Context, param: click.Parameter, given: bool) -> None:
        ctx.meta[__name__] = given

    shorthand = flag(
        "--json", is_flag=True, is_eager=True, expose_value=False, callback=remember, help="The same as --format json."
    )
    summary = f"One of {', '.join(FORMATS)}. Default: table."
    choice = flag("--format", "form", type=click.Choice(FORMATS), metavar="NAME", callback=choose, help=summary)
    return choice(shorthand(function))
