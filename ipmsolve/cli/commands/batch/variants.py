"""What a batch tries on each model: every preconditioner, with every combination of the values of `--sweep`."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import product
from typing import Any, NamedTuple

import click
from click.core import ParameterSource

from ....options import SPECS, Options
from ...flags import flag_name, make_options

Sweeps = dict[str, list[object]]
NOT_SWEPT = {"precond": "list the preconditioners in --precond A,B", "dump_systems": "each run gets a folder anyway"}
TYPES = {bool: click.BOOL, int: click.INT, float: click.FLOAT, str: click.STRING}
# The value that leaves the choice to the solver.
NONE = "none"


class Variant(NamedTuple):
    options: Options
    swept: tuple[str, ...] = ()  # the options that tell it from the others with its preconditioner

    @property
    def sweep(self) -> dict[str, object]:
        return {name: getattr(self.options, name) for name in self.swept}

    @property
    def label(self) -> str:
        """Such as "lowrank lowrank-q=10"."""
        settings = (f"{flag_name(name)[2:]}={spell_value(value)}" for name, value in self.sweep.items())
        return " ".join([self.options.precond, *settings])


def spell_value(value: object) -> str:
    return str(value).lower().removesuffix(".0")


def parse_sweeps(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> Sweeps:
    """From each OPTION=A,B to the option's Python name and its values. `Options` checks those."""
    sweeps: Sweeps = {}
    for text in texts:
        word, _, values = (part.strip() for part in text.partition("="))
        if not values.strip(", "):
            raise click.UsageError(f"--sweep takes OPTION=A,B, such as lowrank-q=10,20,40, not {text!r}", context)
        name = _option_name(word)
        if name in sweeps:
            raise click.UsageError(f"{flag_name(name)} is swept twice; list its values in one --sweep", context)
        sweeps[name] = [_value(name, value.strip()) for value in values.strip(", ").split(",")]
    return sweeps


def _option_name(word: str) -> str:
    name = word.lstrip("-").replace("-", "_")
    if name in NOT_SWEPT:
        raise click.UsageError(f"{flag_name(name)} cannot be swept: {NOT_SWEPT[name]}")
    if name not in SPECS:
        advice = "".join(f"; did you mean {flag_name(near)[2:]!r}?" for near in get_close_matches(name, SPECS, n=1))
        raise click.UsageError(f"--sweep: {word!r} is not an option of the solver{advice}")
    return name


def _value(name: str, text: str) -> object:
    if text.lower() == NONE and getattr(Options(), name) is None:
        return None
    try:
        return TYPES[SPECS[name].kind].convert(text, None, None)
    except click.BadParameter as error:
        raise click.UsageError(f"--sweep {flag_name(name)[2:]}: {error.message}") from None


def make_variants(keywords: Mapping[str, Any], preconds: Sequence[str], sweeps: Sweeps) -> list[Variant]:
    """Each is made from the flags as typed, since what `--paper` fills in depends on the preconditioner."""
    context = click.get_current_context()
    for name in sweeps:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{flag_name(name)} is both given and swept; leave out one of the two")
        context.set_parameter_source(name, ParameterSource.COMMANDLINE)
    return [
        Variant(make_options({**keywords, "precond": precond, **dict(zip(sweeps, values, strict=True))}), tuple(sweeps))
        for precond, *values in product(preconds, *sweeps.values())
    ]
