"""A study's warnings, in words."""

import csv
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from escg_core.study.resolved import Study

_MESSAGES = {
    "still_changing": "Species were still dying out in the second half of the runs, so the final "
    "outcomes are not asymptotic. Raise mcs to continue the runs",
    "underflow": "The unablated network loses species at this L (underflow), so an extinction "
    "need not be due to an ablation. Try a larger L",
    "mobility_inert": "M has no effect: in RES at mu = sigma = 1, when every pair of species has "
    "a sure winner, a move only swaps equals. These points are simulated once",
    "mobility_capped": "M has no further effect above RES's cap of 1/(2L²). These points are "
    "simulated once",
}


def _sentences(found: Iterable[tuple[str, str]]) -> list[str]:
    """One per reason, from the reason and the experiment of each point."""
    places: dict[str, list[str]] = {}
    for (warning, experiment), n in Counter(found).items():
        places.setdefault(warning, []).append(f"{n} point{'s' * (n != 1)} of {experiment}")
    return [f"{text} ({', '.join(places[w])})." for w, text in _MESSAGES.items() if w in places]


def notices_of_study(study: Study) -> list[str]:
    """Those that are known before anything is simulated."""
    return _sentences(
        (f"mobility_{point.mobility}", e.name) for e in study.experiments for point in e.points
    )


def notices(table: Path) -> list[str]:
    """From the table of warnings, if there is one."""
    if not table.exists():
        return []
    with table.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return _sentences((row["warning"], row["experiment"].removeprefix("'")) for row in rows)
