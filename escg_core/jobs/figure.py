"""The figure job: draw one figure from the tables, as PNG and PDF."""

from pathlib import Path

from pydantic import TypeAdapter

from escg_core.figures.draw import draw
from escg_core.figures.style import save
from escg_core.locations import Folder
from escg_core.plan.orders import read_order
from escg_core.study.resolved import Figure
from escg_core.tables.csv import read_table


def main(folder: Folder, order: Path) -> None:
    figure = TypeAdapter(Figure).validate_python(read_order(order)["figure"])
    drawing = draw(figure, lambda name: read_table(folder.table(name)))
    for suffix in ("png", "pdf"):
        save(drawing, path := folder.root / f"{figure.stem}.{suffix}")
        print("wrote", path)
