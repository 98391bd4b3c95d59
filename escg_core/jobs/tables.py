"""The aggregation job: write one group of tables."""

from pathlib import Path

from escg_core.locations import Folder
from escg_core.plan.orders import read_order
from escg_core.tables.build import build_tables
from escg_core.tables.csv import write_table
from escg_core.tables.source import Source


def main(folder: Folder, order: Path) -> None:
    content = read_order(order)
    for name, parts in build_tables(Source.from_order(content), content["group"]):
        write_table(folder.table(name), parts)
        print("wrote", folder.table(name), flush=True)
