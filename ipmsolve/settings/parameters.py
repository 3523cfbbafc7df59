"""The parameters of a user's own solver: the keywords that its `__init__` takes after `system` and `context`."""

import inspect
from collections.abc import Iterable, Mapping
from contextlib import suppress
from inspect import Parameter

from ..errors import OptionError

WORDS = {"true": True, "false": False, "none": None}


def declared(solver: type) -> dict[str, object]:
    """The default of each, which is `Parameter.empty` if there is none."""
    return {
        each.name: each.default
        for place, each in enumerate(inspect.signature(solver).parameters.values())
        if each.kind is Parameter.KEYWORD_ONLY or (each.kind is Parameter.POSITIONAL_OR_KEYWORD and place >= 2)
    }


def takes(solver: type, name: str) -> bool:
    kinds = (each.kind for each in inspect.signature(solver).parameters.values())
    return name in declared(solver) or Parameter.VAR_KEYWORD in kinds


def require_known(solver: type, names: Iterable[str]) -> None:
    for name in names:
        if not takes(solver, name):
            known = ", ".join(declared(solver))
            advice = f"it takes {known}" if known else "make it a keyword of __init__, after system and context"
            raise OptionError(f"{solver.__name__} has no parameter {name!r}; {advice}")


def parse(solver: type, settings: Iterable[str]) -> dict[str, object]:
    """From each NAME=VALUE."""
    values: dict[str, object] = {}
    for setting in settings:
        word, equals, text = (part.strip() for part in setting.partition("="))
        name = word.replace("-", "_")
        if not (equals and name.isidentifier()):
            raise OptionError(f"a parameter of {solver.__name__} is written NAME=VALUE, not {setting!r}")
        if name in values:
            raise OptionError(f"the parameter {name!r} of {solver.__name__} is given twice")
        values[name] = _value(solver, name, text)
    return values


def spell(values: Mapping[str, object]) -> list[str]:
    """What `parse` reads, in one order, so that one run has one name."""
    return [f"{name}={values[name]}" for name in sorted(values)]


def _value(solver: type, name: str, text: str) -> object:
    """Of the kind of the default. A whole default such as 0 admits any number, and None admits anything."""
    default, value = declared(solver).get(name), _literal(text)
    if isinstance(default, str):
        return text
    if value is None or not isinstance(default, int | float):
        return value
    if isinstance(value, str) or isinstance(value, bool) != isinstance(default, bool):
        wanted = "true or false" if isinstance(default, bool) else "a number"
        raise OptionError(f"the parameter {name!r} of {solver.__name__} must be {wanted}, not {text!r}")
    return float(text) if isinstance(default, float) else value


def _literal(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return WORDS.get(text.lower(), text)
