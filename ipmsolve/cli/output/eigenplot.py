"""The pictures of `spectrum`: Figure 2 of Gill et al., Figures 1 and 2 of Baryamureeba et al., and a user's own."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

from ...analysis.own import OwnSpectra
from ...analysis.spectra import Spectra
from ...runtime.arrays import Floats
from . import plots

# Eigenvalues up to this size are drawn where they are; all others share a margin of width 1 on each side.
EXACT = 5
TICKS = (-EXACT, -3, -1, 0, 1, 3, EXACT)
PANELS = (1, 2, 3, 4)
CORRECTION_LABELS = {
    "ratios": "$H^{-1}G$",
    "old": "$(AHA^T)^{-1}AGA^T$",
    "corrected_ratios": "$K^{-1}G$",
    "corrected": "$(AKA^T)^{-1}AGA^T$",
}
OWN_TITLES = {"matrix": "$K$", "preconditioned": "$M^{-1}K$"}
# An axis shows so many decades below the largest eigenvalue. They span the weights of a whole run.
DECADES = 32
# On each side of 0.
MOST_TICKS = 3
STROKES: dict[str, Any] = {"linelengths": 0.7, "linewidths": 0.6}


def compress(values: Floats) -> Floats:
    sizes = np.abs(values)
    return np.where(sizes <= EXACT, values, np.sign(values) * (EXACT + 1 - EXACT / np.maximum(sizes, EXACT)))


def eigenvalues(name: str, found: Mapping[int, Spectra]) -> Figure:
    """A panel for each of M1 to M4, in which each row of strokes is the spectrum at one iteration."""
    picture, panels = plots.figure(2, 2, size=(7.2, 5.4))
    edge = EXACT + 1
    for number, panel in zip(PANELS, panels, strict=True):
        _draw_by_iteration(panel, {k: compress(spectra.eigenvalues[f"k{number}"]) for k, spectra in found.items()})
        for side in (-1, 1):
            panel.axvspan(side * EXACT, side * edge, color="0.93", linewidth=0, zorder=0)
        panel.set_xlim(-edge - 0.15, edge + 0.15)
        panel.set_xticks([-edge, *TICKS, edge], ["−∞", *(str(tick).replace("-", "−") for tick in TICKS), "∞"])
        panel.set_title(rf"$\bar{{K}}_{number} = C_{number}^{{-1}} K C_{number}^{{-T}}$", fontsize="medium")
    picture.suptitle(plots.literal(name), fontsize="medium")
    picture.supxlabel(f"eigenvalue (compressed beyond ±{EXACT}, in grey)", fontsize="medium")
    picture.supylabel("interior-point iteration", fontsize="medium")
    return picture


def own_eigenvalues(name: str, precond: str, found: Mapping[int, OwnSpectra]) -> Figure:
    """A panel for a user's matrix and one for that preconditioned, with a row of strokes for each iteration."""
    picture, panels = plots.figure(1, 2, size=(7.2, 4.0), sharex=False)
    for (key, title), panel in zip(OWN_TITLES.items(), panels, strict=True):
        rows = {k: spectra.eigenvalues[key] for k, spectra in found.items()}
        _draw_by_iteration(panel, rows)
        if rows:
            _scale_by_decades(panel, np.concatenate(list(rows.values())))
        is_complex = any(key in spectra.imaginary for spectra in found.values())
        panel.set_xlabel("real part of the eigenvalue" if is_complex else "eigenvalue")
        panel.set_title(title, fontsize="medium")
    panels[0].set_ylabel("interior-point iteration")
    picture.suptitle(f"{plots.literal(name)}\n{plots.literal(precond)}", fontsize="medium")
    return picture


def _draw_by_iteration(panel: Axes, rows: Mapping[int, Floats]) -> None:
    """A row of strokes for each iteration, from the top down."""
    if rows:
        panel.eventplot(list(rows.values()), lineoffsets=list(rows), colors=plots.COLOURS[0], **STROKES)
    panel.grid(axis="y", visible=False)
    panel.set_ylim(max(rows, default=1) + 0.7, min(rows, default=0) - 0.7)
    panel.yaxis.set_major_locator(plots.whole_ticks())
    panel.tick_params(labelsize="small")


def _scale_by_decades(panel: Axes, values: Floats) -> None:
    """Logarithmic, on both sides of 0 unless all are positive."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return
    high = ceil(log10(sizes.max()))
    low = min(floor(log10(sizes[sizes >= 10.0 ** (high - DECADES)].min())), high - 1)
    if not (values <= 0).any():
        panel.set(xscale="log", xlim=(10.0**low / 2, 2 * 10.0**high))
        return
    stride = ceil((high - low + 1) / MOST_TICKS)
    ticks = [10.0**power for power in range(high, low - 1, -stride)]
    panel.set_xscale("symlog", linthresh=10.0**low, linscale=0.9 * stride)
    panel.xaxis.set(major_locator=FixedLocator([*(-tick for tick in ticks), 0, *ticks]), minor_locator=NullLocator())


def corrections(name: str, found: Mapping[int, Spectra], iterations: Sequence[int]) -> Figure:
    """A panel for each of these iterations, or else for the middle and the last, with a row of strokes a spectrum."""
    known = list(found)
    wanted = iterations or known[len(known) // 2 :][:1] + known[-1:]
    shown = [iteration for iteration in dict.fromkeys(wanted) if iteration in found]
    picture, panels = plots.figure(max(len(shown), 1), size=(7.2, 0.8 + 1.8 * max(len(shown), 1)))
    for iteration, panel in zip(shown, panels, strict=False):
        rows = [found[iteration].eigenvalues[key] for key in CORRECTION_LABELS]
        panel.eventplot(rows, colors=[plots.COLOURS[k // 2] for k in range(len(rows))], **STROKES)
        panel.set(xscale="log", ylim=(len(rows) - 0.4, -0.6))
        panel.set_yticks(range(len(rows)), list(CORRECTION_LABELS.values()))
        panel.grid(axis="y", visible=False)
        panel.set_title(f"iteration {iteration}", fontsize="medium")
    picture.suptitle(plots.literal(name), fontsize="medium")
    panels[-1].set_xlabel("eigenvalue")
    return picture
