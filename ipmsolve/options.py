"""The options of a run. Each field is a keyword of `solve` and, with hyphens, a flag of the command."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import wraps
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar

from .errors import OptionError
from .kkt.table import canonical_name

# Counts reach the kernels as 32-bit integers.
MAX_COUNT = 2**31 - 1

# What `paper` stands for. docs/counts.md gives the source of each value.
_PLAIN = {"correctors": 0, "safeguards": "off"}
_OLIVEIRA_OUTER = _PLAIN | {"method": "oliveira"}
_OLIVEIRA = _OLIVEIRA_OUTER | {"inner_tol": 2.0**-26, "basis": "paper"}
_SPLITTING = _OLIVEIRA | {"basis_refresh": "always", "lu_start": "zero"}
_GILL = _PLAIN | {"method": "gill", "correction": "off", "gill_stop": "preconditioned", "gill_delta": 1e-8}
_GILL_BASIS = _GILL | {"gill_form": "paper", "gill_basis": "optimal", "gill_conditions": "on"}
_LOWRANK = _PLAIN | {"method": "newton", "correction": "off", "lowrank_stop": "absolute", "lowrank_capped": "accept"}
PAPER_SETTINGS: dict[str, Mapping[str, object]] = {
    **dict.fromkeys(("ichol", "block", "ssor"), _OLIVEIRA),
    "lu": _SPLITTING,
    **dict.fromkeys(("bh-p1", "bh-p2", "bh-p3"), _OLIVEIRA | {"bh_form": "paper", "correction": "off"}),
    "hybrid": _SPLITTING | {"hybrid_switch": 100},
    **dict.fromkeys(("gill-m1", "gill-m2", "gill-m3", "gill-m4"), _GILL_BASIS),
    "gill-md": _GILL | {"gill_alpha": 1.0},
    "bunch-parlett": _GILL,
    "lowrank": _LOWRANK,
}
# The options that shape the outer method, whatever solves its systems.
OUTER_METHOD = ("method", "correctors", "safeguards")

Class = TypeVar("Class", bound=type)


class Spec(NamedTuple):
    """What an option accepts and how `--help` presents it."""

    kind: type  # bool, int, float or str
    group: str
    help: str
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = inf
    exclusive: bool = False  # whether `low` and `high` themselves are refused


def _option(default: Any, kind: type, group: str, help: str, **limits: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(kind, group, help, **limits)})


def _choice(group: str, help: str, *choices: str) -> Any:
    """An option whose default is its first choice."""
    return _option(choices[0], str, group, help, choices=choices)


def _with_paper_defaults(cls: Class) -> Class:
    """Let `paper` fill in the keywords that were not given. Once a dataclass has its values, it cannot tell which."""
    plain = vars(cls)["__init__"]

    @wraps(plain)
    def init(self: Any, **given: Any) -> None:
        plain(self, **given)
        if self.paper:
            plain(self, **{**PAPER_SETTINGS.get(self.precond, _OLIVEIRA_OUTER), **given})

    setattr(cls, "__init__", init)  # noqa: B010
    return cls


@_with_paper_defaults
@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked on construction: a senseless value raises OptionError. `None` leaves the choice to the solver.

    `paper` changes the defaults of the keywords that are not given. `dataclasses.replace` gives them all, so it keeps
    the settings of the paper that `precond` first named.
    """

    precond: str = _option(
        "auto", str, "Method", "How Newton systems are solved: a name below, or MODULE:CLASS for a solver of your own."
    )
    paper: bool = _option(False, bool, "Method", "Run the method as its paper states it. Other flags override this.")
    method: str = _choice(
        "Method",
        "Our predictor-corrector, the one-solve Newton method, or that of Oliveira and Sorensen or of Gill et al.",
        "mehrotra",
        "newton",
        "oliveira",
        "gill",
    )
    correctors: int | None = _option(
        None, int, "Method", "Extra centrality correctors; 0 is plain Mehrotra. By default, set by the cost of a solve."
    )
    safeguards: str = _choice("Method", "Shield the outer method from inexact solves and a narrow start.", "on", "off")
    correction: str = _choice(
        "Method", "Move the residual of gill-*, bunch-parlett, bh-* and lowrank out of the rows.", "on", "off"
    )
    factor: str = _choice("Method", "Who computes exact Cholesky factors.", "native", "cholmod")
    no_presolve: bool = _option(False, bool, "Method", "Solve the model as it stands.")
    no_scale: bool = _option(False, bool, "Method", "Do not equilibrate rows and columns.")
    maximize: bool = _option(False, bool, "Method", "Maximise, whatever the file says.")
    minimize: bool = _option(False, bool, "Method", "Minimise, whatever the file says.")
    crossover: bool = _option(False, bool, "Method", "Go on from the interior optimum to a vertex and its basis.")
    ranging: bool = _option(False, bool, "Method", "Find the ranges of costs and bounds. Implies --crossover.")
    dump_systems: str | None = _option(
        None, str, "Method", "Write A, and each iteration's D, E and right-hand sides, here as Matrix Market files."
    )

    tol: float = _option(
        1e-8, float, "Limits", "Relative primal residual, dual residual and gap.", high=1, exclusive=True
    )
    inner_tol: float | None = _option(
        None, float, "Limits", "A fixed relative Krylov tolerance in place of the adaptive one.", high=1, exclusive=True
    )
    max_inner: int | None = _option(None, int, "Limits", "Most Krylov steps for one linear system.", low=1)
    max_iter: int = _option(300, int, "Limits", "Most interior-point iterations.")
    time_limit: float | None = _option(None, float, "Limits", "Most seconds for one run.")
    threads: int | None = _option(None, int, "Limits", "Most threads. By default, one for each core.", low=1)

    basis: str = _choice(
        "Basis methods", "Choose B by maximum-volume updates, or as the first independent columns.", "maxvol", "paper"
    )
    basis_refresh: str = _choice(
        "Basis methods", "With --basis paper, whether lu keeps B for as long as that pays.", "adaptive", "always"
    )
    lu_start: str = _choice(
        "Basis methods", "Start each solve of lu from a guess of ours, or from zero.", "guess", "zero"
    )
    hybrid_switch: int | None = _option(
        None, int, "Basis methods", "Leave ichol after a solve of more steps than this. By default, by cost."
    )
    lu_form: str = _choice(
        "Basis methods",
        "The system that lu iterates on: of size m, of size n-m, or the indefinite one under MINRES.",
        "basic",
        "nonbasic",
        "indefinite",
    )
    ichol_fill: int = _option(0, int, "Incomplete Cholesky", "Extra entries allowed in each column of the factor.")

    krylov: str = _choice("Gill et al.", "The Krylov method of gill-*, bunch-parlett and bh-*.", "symmlq", "minres")
    gill_form: str = _choice(
        "Gill et al.", "Scale the system so that M1 to M4 survive degeneracy, or take it as it is.", "balanced", "paper"
    )
    gill_stop: str = _choice(
        "Gill et al.", "Stop on the true residual, or on the preconditioned one.", "true", "preconditioned"
    )
    gill_basis: str = _choice(
        "Gill et al.",
        "The B of M1 to M4: as --basis says, by the thresholds of section 6, or an optimal one throughout.",
        "weights",
        "thresholds",
        "optimal",
    )
    gill_largest_h: float = _option(20.0, float, "Gill et al.", "The largest H of a column of B.", exclusive=True)
    gill_candidates: float = _option(
        1.2, float, "Gill et al.", "The thresholds choose B from this many columns for each row.", exclusive=True
    )
    gill_rank_tol: float = _option(
        1e-4, float, "Gill et al.", "The least diagonal of R that the thresholds count to the rank.", exclusive=True
    )
    gill_conditions: str = _choice("Gill et al.", "Report the condition numbers of B, L and U.", "off", "on")
    gill_delta: float = _option(0.0, float, "Gill et al.", "The regularisation delta of the augmented system.", high=1)
    gill_alpha: float | None = _option(
        None, float, "Gill et al.", "The scale alpha of gill-md. By default, estimated.", exclusive=True
    )
    bunch_parlett: str = _choice(
        "Gill et al.", "Factor the small system K2, or reuse the previous iteration's whole system.", "k2", "previous"
    )

    bh_form: str = _choice(
        "Battermann and Heinkenschloss",
        "Apply P3 after scaling D to the identity, or to the system as it is.",
        "scaled",
        "paper",
    )

    # The correction is dense in q. Past this limit, its single calls of LAPACK could outlast a time limit.
    lowrank_q: int = _option(20, int, "Low-rank corrections", "The rank q of the correction.", high=1000)
    lowrank_q_rule: str = _choice(
        "Low-rank corrections", "Take q from --lowrank-q, or from the paper's cost model.", "fixed", "cost"
    )
    lowrank_q1: int | None = _option(
        None, int, "Low-rank corrections", "How many of the q are the largest ratios G/H. By default, half."
    )
    lowrank_early_steps: int | None = _option(
        None, int, "Low-rank corrections", "Most CG steps while the error is 0.1 or more. By default, 5 to 7.", low=1
    )
    lowrank_late_steps: int = _option(40, int, "Low-rank corrections", "Most CG steps after that.", low=1)
    lowrank_stop: str = _choice(
        "Low-rank corrections", "Stop CG as other methods do, or at a residual of 1e-5.", "relative", "absolute"
    )
    lowrank_capped: str = _choice(
        "Low-rank corrections", "What follows a solve that ends far from its tolerance.", "factor", "accept"
    )
    lowrank_apply: str = _choice(
        "Low-rank corrections", "Sherman-Morrison-Woodbury, or an update of the factors.", "woodbury", "update"
    )
    lowrank_select: str = _choice(
        "Low-rank corrections", "Pick columns by G/H, or by |G - H| as Wang and O'Leary do.", "ratio", "difference"
    )
    lowrank_schedule: str = _choice(
        "Low-rank corrections", "Factor at every other iteration, or when that is cheaper.", "alternate", "dynamic"
    )

    def __post_init__(self) -> None:
        if isinstance(self.dump_systems, os.PathLike):
            object.__setattr__(self, "dump_systems", os.fspath(self.dump_systems))
        for name, value in vars(self).items():
            if value is not _DEFAULTS[name] and name != "precond":
                object.__setattr__(self, name, _checked(name, value, SPECS[name]))
        object.__setattr__(self, "precond", canonical_name(self.precond))
        if self.dump_systems == "":
            raise OptionError("dump_systems must name a folder")
        if self.maximize and self.minimize:
            raise OptionError("maximize and minimize exclude each other")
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


def _checked(name: str, value: Any, spec: Spec) -> Any:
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
