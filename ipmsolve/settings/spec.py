"""How an option is declared, and how a value for it is checked."""

from dataclasses import field
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

from ..errors import OptionError

# Counts reach the kernels as 32-bit integers.
MAX_COUNT = 2**31 - 1


class Nameable:
    """What `precond` may name. It stands for its subclass `NewtonSolver`, which this layer may not import."""


class Spec(NamedTuple):
    """What an option accepts and how `--help` presents it."""

    kind: type  # bool, int, float or str
    group: str
    help: str
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = inf
    exclusive: bool = False  # whether `low` and `high` themselves are refused


def option(default: Any, kind: type, group: str, help: str, **limits: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(kind, group, help, **limits)})


def choice(group: str, help: str, *choices: str) -> Any:
    """An option whose default is its first choice."""
    return option(choices[0], str, group, help, choices=choices)


def checked(name: str, value: Any, spec: Spec) -> Any:
    """`value` as the plain Python type of its option."""
    if spec.kind is bool:
        wanted, valid = "True or False", not getattr(value, "ndim", 0) and value in (True, False)
    elif spec.kind is str:
        wanted = f"one of {', '.join(spec.choices)}" if spec.choices else "a name"
        valid = isinstance(value, str) and (not spec.choices or value in spec.choices)
    elif spec.kind is int:
        high = min(spec.high, MAX_COUNT)
        wanted = f"a whole number from {spec.low} to {high}"
        valid = isinstance(value, Integral) and not isinstance(value, bool) and spec.low <= int(value) <= high
    else:
        above, below = ("above", "below") if spec.exclusive else ("of at least", "at most")
        wanted = f"a number {above} {spec.low}" + (f" and {below} {spec.high}" if spec.high < inf else "")
        valid = isinstance(value, Real) and not isinstance(value, bool) and spec.low <= _real(value) <= spec.high
        valid = valid and not (spec.exclusive and value in (spec.low, spec.high))
    if not valid:
        raise OptionError(f"{name} must be {wanted}, not {value!r}")
    return _real(value) if spec.kind is float else spec.kind(value)


def _real(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return inf if value > 0 else -inf
