"""Colours, fonts and files."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from escg_core.store.atomic import replacing

# Okabe and Ito's colour-blind-safe palette, continued with Paul Tol's muted one.
SPECIES_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442", "#000000",
    "#332288", "#999933", "#882255", "#44AA99", "#DDCC77", "#AA4499", "#888888",
)  # fmt: skip
# For lines that are not species, so that a species' colour always means that species.
LINE_COLOURS = (
    "#888888", "#CC6677", "#DDAA33", "#332288", "#33BBEE", "#117733", "#AA4499", "#000000",
)  # fmt: skip
MARKERS = ("X", "v", "s", "o", "D", "^", "P", "*", "<", ">", "p")
DASHES: tuple[Any, ...] = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.5, 1.2, 1.5)))
INK, FAINT, ALERT = "#222222", "#555555", "#B2182B"
BAND_ALPHA = 0.18

matplotlib.rcParams.update(
    {
        "font.size": 8.5,
        "axes.titlesize": 8.5,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#E8E8E8",
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "lines.markersize": 4,
        "savefig.dpi": 300,
        "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    }
)


def line_style(k: int) -> dict[str, Any]:
    """The k-th of many lines that differ in both colour and marker."""
    return {"color": LINE_COLOURS[k % len(LINE_COLOURS)], "marker": MARKERS[k % len(MARKERS)]}


def save(figure: Figure, path: Path) -> None:
    """Without a date, so that the same data give the same bytes."""
    kind = path.suffix[1:].lower()
    undated = {"CreationDate": None} if kind == "pdf" else None
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, metadata=undated)
