"""A study's warnings, in words."""

import csv
from collections import Counter
from pathlib import Path

_MESSAGES = {
    "still_changing": "species were still dying out in the second half of the runs, so the final "
    "outcomes are not asymptotic; raise mcs to continue the runs",
    "underflow": "the unablated network loses species at this L (underflow), so an extinction "
    "need not be due to an ablation; try a larger L",
    "mobility_inert": "M has no effect: in RES at mu = sigma = 1, when every pair of species has "
    "a sure winner, a move only swaps equals; these points are simulated once",
    "mobility_capped": "M has no further effect: it is above RES's cap of 1/(2L²); these points "
    "are simulated once",
}


def notice(experiment: str, warning: str, points: int) -> str:
    return f"{experiment}, at {points} point{'s' * (points != 1)}: {_MESSAGES[warning]}."


def notices(table: Path) -> list[str]:
    """One sentence per experiment and reason, from the table of warnings if there is one."""
    if not table.exists():
        return []
    with table.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        found = Counter((row["experiment"].removeprefix("'"), row["warning"]) for row in rows)
    return [notice(*key, points) for key, points in found.items()]
