"""The picture of `spectrum`, after Figure 2 of Gill, Murray, Ponceleón and Saunders."""

from collections.abc import Mapping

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
