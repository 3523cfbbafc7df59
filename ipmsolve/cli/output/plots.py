"""The look that all pictures share, and how they are saved. Import this only when there is something to draw."""

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...formats.atomic import write_atomically
from ...formats.text import printable
from ..exits import writing

# Okabe and Ito's colours, which colour-blind readers can tell apart; dashes and markers serve print in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v")
TITLE_LENGTH = 60
DOTS_PER_INCH = 150


def figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.0), sharex: bool = True
) -> tuple[Figure, list[Axes]]:
    """A figure of `size` inches, and its panels row by row. No screen is needed."""
    picture = Figure(figsize=size, layout="constrained")
    panels = list(picture.subplots(rows, columns, sharex=sharex, squeeze=False).flat)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="0.9", linewidth=0.6)
        panel.set_axisbelow(True)
    return picture, panels


def line_style(series: int, **changes: Any) -> dict[str, Any]:
    """Keywords of `Axes.plot` that set this series apart from the others."""
    colour, dashes, marker = (choices[series % len(choices)] for choices in (COLOURS, DASHES, MARKERS))
    return {"color": colour, "linestyle": dashes, "marker": marker, "markersize": 3, "linewidth": 1.3, **changes}


def literal(name: str) -> str:
    """A user's name for a title: short, and with no dollar sign that would start a formula."""
    shown = printable(name)
    return (shown if len(shown) <= TITLE_LENGTH else "..." + shown[-TITLE_LENGTH:]).replace("$", r"\$")


def label_iterations(panel: Axes) -> None:
    panel.set_xlabel("interior-point iteration")
    panel.xaxis.set_major_locator(whole_ticks())


def whole_ticks() -> MaxNLocator:
    return MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])


def save(picture: Figure, path: Path) -> None:
    """Write the picture in the format of the suffix."""
    image = io.BytesIO()
    # Journals refuse the Type 3 fonts that are the default.
    with warnings.catch_warnings(), mpl.rc_context({"pdf.fonttype": 42}):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a letter of a name that the font lacks is a box
        picture.savefig(image, format=path.suffix[1:].lower(), dpi=DOTS_PER_INCH)
    with writing(path):
        write_atomically(path, image.getvalue())
