"""The pictures of `spectrum`, after Figure 2 of Gill et al. and Figures 1 and 2 of Baryamureeba et al."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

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


def compress(values: Floats) -> Floats:
    sizes = np.abs(values)
    return np.where(sizes <= EXACT, values, np.sign(values) * (EXACT + 1 - EXACT / np.maximum(sizes, EXACT)))


def eigenvalues(name: str, found: Mapping[int, Spectra]) -> Figure:
    """A panel for each of M1 to M4, in which each row of strokes is the spectrum at one iteration."""
    picture, panels = plots.figure(2, 2, size=(7.2, 5.4))
    edge, first, last = EXACT + 1, min(found, default=0), max(found, default=1)
    for number, panel in zip(PANELS, panels, strict=True):
        rows = [compress(spectra.eigenvalues[f"k{number}"]) for spectra in found.values()]
        if rows:
            panel.eventplot(rows, lineoffsets=list(found), linelengths=0.7, linewidths=0.6, colors=plots.COLOURS[0])
        for side in (-1, 1):
            panel.axvspan(side * EXACT, side * edge, color="0.93", linewidth=0, zorder=0)
        panel.grid(axis="y", visible=False)
        panel.set(xlim=(-edge - 0.15, edge + 0.15), ylim=(last + 0.7, first - 0.7))
        panel.set_xticks([-edge, *TICKS, edge], ["−∞", *(str(tick).replace("-", "−") for tick in TICKS), "∞"])
        panel.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        panel.tick_params(labelsize="small")
        panel.set_title(rf"$\bar{{K}}_{number} = C_{number}^{{-1}} K C_{number}^{{-T}}$", fontsize="medium")
    picture.suptitle(plots.literal(name), fontsize="medium")
    picture.supxlabel(f"eigenvalue (compressed beyond ±{EXACT}, in grey)", fontsize="medium")
    picture.supylabel("interior-point iteration", fontsize="medium")
    return picture


def corrections(name: str, found: Mapping[int, Spectra], iterations: Sequence[int]) -> Figure:
    """A panel for each of these iterations, or else for the middle and the last, with a row of strokes a spectrum."""
    known = list(found)
    wanted = iterations or known[len(known) // 2 :][:1] + known[-1:]
    shown = [iteration for iteration in dict.fromkeys(wanted) if iteration in found]
    picture, panels = plots.figure(max(len(shown), 1), size=(7.2, 0.8 + 1.8 * max(len(shown), 1)))
    for iteration, panel in zip(shown, panels, strict=False):
        rows = [found[iteration].eigenvalues[key] for key in CORRECTION_LABELS]
        panel.eventplot(rows, linelengths=0.7, linewidths=0.6, colors=[plots.COLOURS[k // 2] for k in range(len(rows))])
        panel.set(xscale="log", ylim=(len(rows) - 0.4, -0.6))
        panel.set_yticks(range(len(rows)), list(CORRECTION_LABELS.values()))
        panel.grid(axis="y", visible=False)
        panel.set_title(f"iteration {iteration}", fontsize="medium")
    picture.suptitle(plots.literal(name), fontsize="medium")
    panels[-1].set_xlabel("eigenvalue")
    return picture
