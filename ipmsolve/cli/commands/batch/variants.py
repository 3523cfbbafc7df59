"""What a batch tries on each model: every preconditioner, with every combination of the values of `--sweep`."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import product
from typing import Any, NamedTuple

import click
from click.core import ParameterSource

from ....options import SPECS, Options
from ....settings import parameters
from ....settings.own import OwnName, own_name
from ....settings.solver import ANY_METHOD
from ...flags import flag_name, make_options
from ...output import terminal

NOT_SWEPT = {"precond": "list the preconditioners in --precond A,B", "dump_systems": "each run gets a folder anyway"}
TYPES = {bool: click.BOOL, int: click.INT, float: click.FLOAT, str: click.STRING}
# The value that leaves the choice to the solver.
NONE = "none"
# Tells a parameter of a user's own solver from an option of the same name.
OWN = "own."


class Variant(NamedTuple):
    options: Options
    swept: tuple[str, ...] = ()  # the options that tell it from the others with its preconditioner

    @property
    def sweep(self) -> dict[str, object]:
        settings = settings_of(self.options)
        return {name: settings[name] for name in self.swept}

    @property
    def label(self) -> str:
        return label_of(self.options.precond, self.sweep)


class Sweeps(NamedTuple):
    """The values to try, by Python name."""

    options: dict[str, list[object]]
    parameters: dict[str, list[str]]  # as typed: each of the user's classes reads them in its own way


def settings_of(options: Options) -> dict[str, Any]:
    """The options as plain data. The method is None if the solver may choose it, which its text would not show."""
    return vars(options) | ({"method": None} if options.chooses_method else {})


def options_from(settings: Mapping[str, Any]) -> Options:
    return Options(**{**settings, "method": settings["method"] or ANY_METHOD})


def label_of(precond: str, settings: Mapping[str, object]) -> str:
    """Such as "lowrank lowrank-q=10"."""
    return " ".join([precond, *(f"{flag_name(name)[2:]}={spell_value(value)}" for name, value in settings.items())])


def spell_value(value: object) -> str:
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")


def parse_sweeps(texts: Sequence[str], preconds: Sequence[str]) -> Sweeps:
    """From each NAME=A,B. `Options` checks the values."""
    sweeps = Sweeps({}, {})
    solvers = [precond.solver for precond in preconds if isinstance(precond, OwnName)]
    for text in texts:
        word, _, listed = (part.strip() for part in text.partition("="))
        if not listed.strip(", "):
            raise click.UsageError(f"--sweep takes OPTION=A,B, such as lowrank-q=10,20,40, not {text!r}")
        values = [value.strip() for value in listed.strip(", ").split(",")]
        name = word.lstrip("-").replace("-", "_")
        parameter = name.removeprefix(OWN)
        if name in sweeps.options or (name not in SPECS and parameter in sweeps.parameters):
            raise click.UsageError(f"{flag_name(name)} is swept twice; list its values in one --sweep")
        if name in NOT_SWEPT:
            raise click.UsageError(f"{flag_name(name)} cannot be swept: {NOT_SWEPT[name]}")
        if name in SPECS:
            sweeps.options[name] = [_value(name, value) for value in values]
            if any(name in parameters.declared(solver) for solver in solvers):
                terminal.warn([f"--sweep {word} varies the solver's option; your class's parameter is {OWN}{name}"])
        elif any(parameters.takes(solver, parameter) for solver in solvers):
            sweeps.parameters[parameter] = values
        else:
            raise _unknown(word, parameter, solvers)
    return sweeps


def _unknown(word: str, name: str, solvers: Sequence[type]) -> click.UsageError:
    known = [*SPECS, *(own for solver in solvers for own in parameters.declared(solver))]
    nor = "".join(f", nor a parameter of {solver.__name__}" for solver in dict.fromkeys(solvers))
    advice = "".join(f"; did you mean {flag_name(near)[2:]!r}?" for near in get_close_matches(name, known, n=1))
    return click.UsageError(f"--sweep: {word!r} is not an option of the solver{nor}{advice}")


def _value(name: str, text: str) -> object:
    if text.lower() == NONE and settings_of(Options())[name] is None:
        return getattr(Options(), name)
    try:
        return TYPES[SPECS[name].kind].convert(text, None, None)
    except click.BadParameter as error:
        raise click.UsageError(f"--sweep {flag_name(name)[2:]}: {error.message}") from None


def make_variants(keywords: Mapping[str, Any], preconds: Sequence[str], sweeps: Sweeps) -> list[Variant]:
    """Each is made from the flags as typed, since what `--paper` fills in depends on the preconditioner."""
    context, swept = click.get_current_context(), tuple(sweeps.options)
    for name in swept:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{flag_name(name)} is both given and swept; leave out one of the two")
        context.set_parameter_source(name, ParameterSource.COMMANDLINE)
    named = [name for precond in preconds for name in _with_parameters(precond, sweeps.parameters)]
    return [
        Variant(make_options({**keywords, "precond": precond, **dict(zip(swept, values, strict=True))}), swept)
        for precond, *values in product(named, *sweeps.options.values())
    ]


def _with_parameters(precond: str, swept: Mapping[str, Sequence[str]]) -> list[str]:
    """Parameters are part of a solver's name. One that takes none of those swept runs once."""
    if not isinstance(precond, OwnName):
        return [precond]
    taken = [name for name in swept if parameters.takes(precond.solver, name)]
    settings = product(*([f"{name}={value}" for value in swept[name]] for name in taken))
    return [own_name(":".join([precond, *each])) for each in settings]
