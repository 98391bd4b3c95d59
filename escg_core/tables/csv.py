"""Tables as CSV files, in which names stay text."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from escg_core.errors import InputError
from escg_core.store.atomic import replacing

# Columns of text. A spreadsheet would take some texts for formulas, so those get an apostrophe.
_TEXT = (
    "experiment", "step", "ablation", "network", "neighbourhood", "boundary", "survivors", "key",
    "cells", "event", "claim", "paper", "message",
)  # fmt: skip
_EXACT = ("M", "mu", "sigma", "vacancies", "min_density")
_FORMULA = r"[=+\-@\t\r']"


def write_table(path: Path, parts: Iterable[pd.DataFrame]) -> None:
    """Write the parts, which have the same columns, one below the other."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        for k, part in enumerate(parts):
            guarded = {c: _guard(part[c]) for c in part.columns.intersection(_TEXT)}
            exact = {c: part[c].astype("category") for c in part.columns.intersection(_EXACT)}
            exact = {c: v.cat.rename_categories(repr) for c, v in exact.items()}
            part.assign(**guarded, **exact).to_csv(
                file, header=k == 0, index=False, float_format="%.7g", lineterminator="\n"
            )


def _guard(column: pd.Series) -> pd.Series:
    names = column.astype("category")
    texts = names.cat.categories.astype(str)
    return names.cat.rename_categories(texts.str.replace(f"^({_FORMULA})", r"'\1", regex=True))


def read_table(path: Path) -> pd.DataFrame:
    texts = dict.fromkeys(_TEXT + _EXACT, str)
    table = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
    for column in table.columns.intersection(_EXACT):  # pandas' own parser may miss the last bit
        table[column] = table[column].to_numpy(object).astype(float)
    for column in table.columns.intersection(_TEXT):
        if any(text.startswith("'") for text in table[column].dropna().unique()):
            table[column] = table[column].str.removeprefix("'")
    return table


def load_results(folder: str | PathLike[str], table: str = "runs") -> pd.DataFrame:
    """A table of a study's results, such as `load_results("results/quick")`."""
    tables = Path(folder) / "tables"
    found = {path.name.split(".")[0]: path for path in sorted(tables.glob("[!.]*.csv*"))}
    if table not in found:
        known = f"it has {', '.join(found)}" if found else "run the study first"
        raise InputError(f"{tables} has no table '{table}'; {known}")
    return read_table(found[table])
