"""How long the work that is left will take. Simulations have their own estimate, in job.py."""

import heapq
from collections.abc import Iterable

from escg_core.study.expanding.figures.axes import n_panels
from escg_core.study.expanding.selection import points_of
from escg_core.study.kinds.tables import SAMPLED_RUNS
from escg_core.study.resolved import Experiment, Figure, Study

# All were measured on the machine of docs/performance.md.
START_SECONDS = 3  # of escg and Snakemake
WORKER_SECONDS = 2  # to load pandas and matplotlib
REPORT_SECONDS = 0.3


def _experiment_seconds(one: Experiment, group: str) -> float:
    points, runs = len(one.points), len(one.seeds) * one.replicas
    cells, sampled = sum(point.cells for point in one.points), min(runs, SAMPLED_RUNS)
    samples = len(one.recording.times(one.length))
    each = {
        "outcomes": points * (6e-4 + 6e-6 * runs),
        "series": points * (5e-4 + (3e-6 + 1e-7 * samples) * runs + 1e-5 * samples),
        "spatial": points * 3e-4 + 5e-8 * cells * runs,
        "clusters": 1e-7 * cells * sampled,
        "interfaces": 3e-8 * cells * sampled * (1 + len(one.recording.snapshots)),
        "spectrum": 3e-7 * points * sampled * samples,
    }
    return 0.1 + each.get(group, 0.2)


def table_seconds(study: Study, group: str) -> float:
    return sum(_experiment_seconds(one, group) for one in study.experiments)


def claim_seconds(study: Study) -> float:
    return 0.05 * len(study.claims)


def figure_seconds(study: Study, figure: Figure) -> float:
    if "experiment" not in figure.subset.where:
        return 0.3
    points = points_of(figure.subset, {one.name: one for one in study.experiments})
    return 0.35 + 0.08 * n_panels(figure, points) + 3e-5 * len(points)


def span(seconds: Iterable[float], cores: int) -> float:
    """Of jobs that each take the first core to fall free."""
    free = [0.0] * cores
    for length in seconds:
        heapq.heapreplace(free, free[0] + length)
    return max(free)
