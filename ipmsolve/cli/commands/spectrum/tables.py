"""The tables of `spectrum`, with a row for each iteration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite, nan
from typing import TYPE_CHECKING, Any

from ...output import terminal
from ...output.tables import Table

if TYPE_CHECKING:
    from ....analysis.own import OwnSpectra
    from ....analysis.spectra import Spectra

HEADINGS = {
    "normal": "Normal",
    "kd": "KD",
    "k": "K",
    "k1": "K1",
    "k2": "K2",
    "k3": "K3",
    "k4": "K4",
    "splitting": "Split",
}
FACTOR_HEADINGS = {"cond_b": "B", "cond_l": "L", "cond_u": "U"}
LOWRANK_HEADINGS = {"ratios": "G/H", "old": "Old", "corrected_ratios": "G/K", "corrected": "Corrected"}
LEGEND = (
    "Condition numbers. Normal: the normal matrix. K: the augmented system. KD, K1 to K4: K preconditioned by MD, "
    "M1 to M4. Split: the system of lu. Def: the rank deficiency of B."
)
LOWRANK_LEGEND = (
    "Condition numbers. G has this iteration's weights, H the last one's, and K is H with q of those of G. Old and "
    "Corrected: the normal matrix of G, preconditioned by that of H and by that of K. Def: the rank deficiency of A."
)
OWN_LEGEND = (
    "The first system of each iteration. K and Preconditioned: the condition numbers of the solver's matrix, without "
    "and with its preconditioner. Least and Most: the extreme eigenvalues of the second, or their real parts. Steps: "
    "what the solve took."
)


def table_of(of: str, found: Mapping[int, Any]) -> Table:
    """For what `--of` names. Its note is the legend."""
    if of == "gill":
        return replace(condition_table(found), notes=[LEGEND])
    if of == "lowrank":
        return replace(condition_table(found, LOWRANK_HEADINGS), notes=[LOWRANK_LEGEND])
    return _own_table(found)


def condition_table(found: Mapping[int, Spectra], headings: Mapping[str, str] = HEADINGS) -> Table:
    """It fits 80 columns, but for those of B, L and U."""
    factors = FACTOR_HEADINGS if any(spectra.factors for spectra in found.values()) else {}
    rows = [
        [
            str(iteration),
            *map(_short, (spectra.mu, *map(spectra.conditions.__getitem__, headings))),
            str(spectra.rank_deficiency),
            *(_short(spectra.factors.get(name, nan)) for name in factors),
        ]
        for iteration, spectra in found.items()
    ]
    return Table(["k", "mu", *headings.values(), "Def", *factors.values()], rows, left=0)


def _own_table(found: Mapping[int, OwnSpectra]) -> Table:
    rows = []
    for iteration, spectra in found.items():
        values = spectra.eigenvalues["preconditioned"]
        figures = spectra.mu, *spectra.conditions.values(), min(values, default=nan), max(values, default=nan)
        rows.append([str(iteration), *map(_short, figures), str(spectra.steps)])
    return Table(["k", "mu", "K", "Preconditioned", "Least", "Most", "Steps"], rows, notes=[OWN_LEGEND], left=0)


def _short(value: float) -> str:
    """In six characters and a sign, as the paper has them: 1.2e3, 4.5e-7, 2e-10."""
    if not isfinite(value):
        return terminal.scientific(value)
    digits, exponent = f"{value:.{1 if 1e-9 <= abs(value) < 1e99 else 0}e}".split("e")
    return f"{digits}e{int(exponent)}"
