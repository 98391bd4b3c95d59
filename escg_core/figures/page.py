"""The page that every kind of figure is drawn on: a heading, a grid of panels, a legend below."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Drawing
from matplotlib.layout_engine import ConstrainedLayoutEngine

from escg_core.figures import labels, style
from escg_core.study.resolved import PARAMETERS, Figure

_MARGIN = 0.12  # inches
_WIDTHS = {1: 5.4, 2: 7.2, 3: 7.2}  # by the number of columns; a journal's page is 7.2 inches
_ASPECTS = {1: 0.56, 2: 0.62}  # of a plot, likewise
_ORDER = ("step", "network", "ablation", "L", "M", *PARAMETERS)


def varying(rows: pd.DataFrame, *ignored: str) -> list[str]:
    """The parameters that take several values in these rows."""
    present = [c for c in dict.fromkeys(_ORDER) if c in rows and c not in ignored]
    return [column for column in present if rows[column].nunique() > 1]


def groups(rows: pd.DataFrame, columns: Sequence[str]) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    if not columns:
        return [({}, rows)]
    grouped = rows.groupby(list(columns), sort=False)
    return [(dict(zip(columns, key, strict=True)), part) for key, part in grouped]


class Page:
    """Draw in each of `panels`, then call `finish`."""

    def __init__(
        self, figure: Figure, rows: pd.DataFrame, split_by: Sequence[str], aspect: float = 0
    ) -> None:
        """An `aspect`, height over width, makes the panels pictures, with no shared axes."""
        self.figure = figure
        counts = {column: rows[column].nunique() for column in split_by}
        self._parts = groups(rows, split_by)
        n = len(self._parts)
        self._columns = n if n <= 3 else 2 if n == 4 else 3 if n <= 9 else 4
        if len(counts) == 2 and math.prod(counts.values()) == n:
            # Two parameters make a matrix. Ablations go side by side.
            across = min(counts, key=lambda c: (counts[c] > 4, c != "ablation", counts[c]))
            if counts[across] <= 4:
                (down,) = counts.keys() - {across}
                place = {value: k for k, value in enumerate(rows[down].unique())}
                self._parts.sort(key=lambda part: place[part[0][down]])
                self._columns = 4 if counts[across] == 2 and counts[down] > 4 else counts[across]

        fixed = [c for c in dict.fromkeys(_ORDER) if c in rows and rows[c].nunique() == 1]
        self.facts = labels.parameters({column: rows[column].iloc[0] for column in fixed})
        if "n" in rows:
            self.facts.append(labels.sample_size(rows["n"].unique()))
        self.notes: list[str] = list(figure.options.get("notes", ()))
        self.legend: dict[str, Artist] = {}

        n_rows = -(-n // self._columns)
        width = _WIDTHS.get(self._columns, 9.0)
        if aspect and n == 1:
            width = 3.5
        height = width / self._columns * (aspect or _ASPECTS.get(self._columns, 0.8))
        self._size = width, height * n_rows + (0 if aspect else 0.4)
        self.drawing = Drawing(self._size)
        FigureCanvasAgg(self.drawing)
        grid = self.drawing.subplots(
            n_rows, self._columns, squeeze=False, sharex=not aspect, sharey=not aspect
        )
        self._axes: list[Axes] = list(grid.flat)
        for unused in self._axes[n:]:
            unused.remove()
        del self._axes[n:]

    def panels(self) -> Iterator[tuple[Axes, pd.DataFrame]]:
        for axes, (values, part) in zip(self._axes, self._parts, strict=True):
            words = [labels.parameter(column, value) for column, value in values.items()]
            per_line = 2 if self._columns > 2 else 3
            lines = [", ".join(words[k : k + per_line]) for k in range(0, len(words), per_line)]
            axes.set_title("\n".join(lines))
            yield axes, part

    def _wrap(self, pieces: Iterable[str], glue: str, **font: Any) -> list[str]:
        """Lines that fit the page, broken only between pieces."""
        lines: list[str] = []
        probe = self.drawing.text(0, 0, "", **font)
        for piece in pieces:
            probe.set_text(f"{lines[-1]}{glue}{piece}" if lines else piece)
            width = probe.get_window_extent().width / self.drawing.dpi
            if lines and width <= self._size[0] - 2 * _MARGIN:
                lines[-1] = probe.get_text()
            else:
                lines[-1:] = [line + glue.rstrip() for line in lines[-1:]] + [piece]
        probe.remove()
        return lines

    def _heading(self) -> list[tuple[str, dict[str, Any]]]:
        small = {"fontsize": 8, "color": style.FAINT}
        paragraphs: list[tuple[list[str], str, dict[str, Any]]] = [
            (labels.plain(self.figure.title).split(), " ", {"fontsize": 10, "weight": "bold"}),
            (self.facts, ", ", small),
            *((note.split(), " ", small) for note in self.notes),
            (self.figure.notice.split(), " ", {"fontsize": 8, "color": style.ALERT}),
        ]
        return [
            (line, font) for p, glue, font in paragraphs for line in self._wrap(p, glue, **font)
        ]

    def _add_legend(self) -> float:
        """Return its height in inches. It takes as few rows as fit the page."""
        n = len(self.legend)
        for n_rows in range(1, n + 1):
            legend = self.drawing.legend(
                self.legend.values(), self.legend, loc="lower center", ncols=-(-n // n_rows),
                columnspacing=1.4, handletextpad=0.5,
            )  # fmt: skip
            box = legend.get_window_extent()
            if box.width / self.drawing.dpi <= self._size[0] - 2 * _MARGIN or n_rows == n:
                return float(box.height / self.drawing.dpi + 0.06)
            legend.remove()
        return 0.0

    def finish(self, x_label: str = "", y_label: str = "") -> Drawing:
        for k, axes in enumerate(self._axes if x_label else []):
            if k + self._columns >= len(self._axes):
                axes.set_xlabel(x_label)
                axes.tick_params(labelbottom=True)
            if k % self._columns == 0:
                axes.set_ylabel(y_label)

        heading, footer = self._heading(), self._add_legend()
        line_heights = [font["fontsize"] * 1.45 / 72 for _, font in heading]
        width, body = self._size
        height = _MARGIN + sum(line_heights) + body + footer
        self.drawing.set_size_inches(width, height)
        baseline = height - _MARGIN / 2
        for (line, font), step in zip(heading, line_heights, strict=True):
            baseline -= step
            self.drawing.text(_MARGIN / width, baseline / height, line, **font)
        layout = ConstrainedLayoutEngine(rect=(0, footer / height, 1, body / height), w_pad=0.08)
        self.drawing.set_layout_engine(layout)
        return self.drawing
