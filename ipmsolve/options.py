"""The options of a run. Each field is a keyword of `solve` and, with hyphens, a flag of the command."""

import os
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any, TypeVar

from .errors import OptionError
from .settings.paper import OLIVEIRA_OUTER, PAPER_SETTINGS
from .settings.preconditioners import canonical_name
from .settings.solver import WITHOUT_NEWTON_SYSTEMS, SolverOptions
from .settings.spec import Spec, checked
from .settings.tuning import PreconditionerOptions

Class = TypeVar("Class", bound=type)


def _with_paper_defaults(cls: Class) -> Class:
    """Let `paper` fill in the keywords that were not given. Once a dataclass has its values, it cannot tell which."""
    plain = vars(cls)["__init__"]

    @wraps(plain)
    def init(self: Any, **given: Any) -> None:
        plain(self, **given)
        if self.paper:
            plain(self, **{**PAPER_SETTINGS.get(self.precond, OLIVEIRA_OUTER), **given})

    setattr(cls, "__init__", init)  # noqa: B010
    for option in fields(cls):  # `vars(Options)` shows every default, whichever base declares it
        setattr(cls, option.name, option.default)
    return cls


@_with_paper_defaults
@dataclass(frozen=True, kw_only=True)
class Options(PreconditionerOptions, SolverOptions):
    """The keywords of `solve`: the command's flags with underscores, as in `max_iter=50` or `no_presolve=True`.

    They are checked on construction, and a senseless value raises `OptionError`. `None` leaves the choice to the
    solver. So does the default of `method`, though it equals "mehrotra".

    `paper` changes the defaults of the keywords that are not given. `dataclasses.replace` gives them all, so it keeps
    the settings of the paper that `precond` first named; build new `Options` to change that.
    """

    def __post_init__(self) -> None:
        if isinstance(self.dump_systems, os.PathLike):
            object.__setattr__(self, "dump_systems", os.fspath(self.dump_systems))
        for name, value in vars(self).items():
            if value is not _DEFAULTS[name] and name != "precond":
                object.__setattr__(self, name, checked(name, value, SPECS[name]))
        object.__setattr__(self, "precond", canonical_name(self.precond))
        if self.dump_systems == "":
            raise OptionError("dump_systems must name a folder")
        if self.maximize and self.minimize:
            raise OptionError("maximize and minimize exclude each other")
        if self.method in WITHOUT_NEWTON_SYSTEMS and self.precond != "auto":
            raise OptionError(f"method {self.method!r} solves no Newton system, and so takes no precond")
        if self.lowrank_q1 is not None and self.lowrank_q1 > self.lowrank_q:
            raise OptionError(f"lowrank_q1 is {self.lowrank_q1}, but must not exceed lowrank_q, {self.lowrank_q}")

    @classmethod
    def from_keywords(cls, **keywords: Any) -> "Options":
        """Like the constructor, but a mistyped keyword gets a suggestion."""
        for name in keywords:
            if name not in SPECS:
                from difflib import get_close_matches

                nearest = get_close_matches(name, SPECS, n=1)
                raise OptionError(f"unknown option {name!r}" + (f"; did you mean {nearest[0]!r}?" if nearest else ""))
        return cls(**keywords)

    def maximizes(self, model_maximizes: bool) -> bool:
        """The sense of the run: the model's, unless an option overrides it."""
        return self.maximize or (model_maximizes and not self.minimize)


SPECS: dict[str, Spec] = {option.name: option.metadata["spec"] for option in fields(Options)}
_DEFAULTS = {option.name: option.default for option in fields(Options)}
