"""A study's warnings, in words."""

import csv
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from escg_core.study.expanding.figures import also_possible
from escg_core.study.kinds.tables import FEWEST_SEEDS
from escg_core.study.resolved import Study
from escg_core.words import counted

__all__ = ["also_possible", "notices", "notices_of_study"]

_MESSAGES = {
    "still_changing": "Species were still dying out in the second half of the runs, so the final "
    "outcomes are not asymptotic. Raise mcs or generations to continue the runs",
    "drifting": "A density or measure still drifts during the time that is averaged, so its value "
    "in the table 'stationary' is not stationary. Lengthen the runs, or raise average_from",
    "underflow": "The unablated network loses species at this size (underflow), so an extinction "
    "need not be due to an ablation. Unless the mobility is the cause, a larger L helps",
    "small": "Species die out even at the lowest mobility, which may be due to the small size "
    "(underflow). A larger L would tell",
    "unsteady_rise": "No critical M is given, because the share of runs with an extinction does "
    "not rise steadily with M. If the runs have a length in mcs, those at high M cover fewer "
    "generations: write 'generations:' in its place",
    "mobility_inert": "M has no effect: in RES at mu = sigma = 1, when every pair of species has "
    "a sure winner, a move only swaps equals. These points are simulated once",
    "mobility_capped": "M has no further effect above RES's cap of 1/(2L²). These points are "
    "simulated once",
    "species_return": "The rules let a species return, so survival curves and times to extinction "
    "do not apply, and are left out. Outcomes tell which species are present at the end",
    "few_seeds": f"Fewer than {FEWEST_SEEDS} seeds cannot tell how replicas correlate, so the "
    "intervals cautiously count each seed as one run. Take more seeds, and fewer replicas",
}


def _sentences(found: Iterable[tuple[str, str]]) -> list[str]:
    """One per reason, from the reason and the experiment of each point."""
    places: dict[str, list[str]] = {}
    for (warning, experiment), n in Counter(found).items():
        places.setdefault(warning, []).append(f"{counted(n, 'point')} of {experiment}")
    return [f"{text} ({', '.join(places[w])})." for w, text in _MESSAGES.items() if w in places]


def _uneven_generations(study: Study) -> list[str]:
    uneven = [f for f in study.figures if "generations" in f.options.get("warnings", ())]
    if not uneven:
        return []
    first, more = uneven[0], len(uneven) - 1
    others = f" and {counted(more, 'more figure')}" if more else ""
    return [f"{first.stem.split('/')[-1]}{others}: {first.options['warnings']['generations']}"]


def notices_of_study(study: Study) -> list[str]:
    """Those that are known before anything is simulated."""
    found = []
    for one in study.experiments:
        few = one.replicas > 1 and len(one.seeds) < FEWEST_SEEDS
        for point in one.points:
            reasons = [f"mobility_{point.mobility}"]
            reasons += ["species_return"] * point.can_return + ["few_seeds"] * few
            found += [(reason, one.name) for reason in reasons]
    return [*study.warnings, *_uneven_generations(study), *_sentences(found)]


def notices(table: Path, study: Study | None = None) -> list[str]:
    """From the table of warnings, if there is one; and those on the study's file and figures."""
    known = [*study.warnings, *_uneven_generations(study)] if study else []
    if not table.exists():
        return known
    with table.open(encoding="utf-8", newline="") as file:
        rows = [
            (r["warning"], r["experiment"].removeprefix("'"), r["M"]) for r in csv.DictReader(file)
        ]
    points = [point for one in study.experiments for point in one.points] if study else []
    if study and all(point.labels["ablation"] == "none" for point in points):
        # With no ablation to set it against, an extinction that mobility brings about is a result.
        lowest = {e.name: min(float(p.labels["M"]) for p in e.points) for e in study.experiments}
        rows = [
            ("small" if warning == "underflow" else warning, name, M)
            for warning, name, M in rows
            if warning != "underflow" or float(M) == lowest.get(name)
        ]
    return known + _sentences(row[:2] for row in rows)
