"""Build the tables of one aggregation job."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import pandas as pd

from escg_core.tables import extinction, frequencies, runs, series, spatial
from escg_core.tables.source import Source
from escg_core.tables.warnings import warnings


def build_tables(source: Source, group: str) -> Iterator[tuple[str, Iterator[pd.DataFrame]]]:
    """Each table's name and its parts, which are made as they are consumed."""
    if group == "outcomes":
        outcomes = [source.outcomes(block) for block in source.blocks()]
        yield "networks", runs.networks(source)
        for per_run in (runs.runs, runs.min_density):
            yield per_run.__name__, map(partial(per_run, source), outcomes)
        for summary in (
            frequencies.outcomes_by_count, frequencies.outcomes_by_set, frequencies.species_count,
            extinction.survival, extinction.extinction_times, extinction.extinction_probability,
            extinction.critical_mobility, warnings,
        ):  # fmt: skip
            yield summary.__name__, map(summary, outcomes)
        return
    groups = {
        "series": (series.rho_v, series.densities),
        "spatial": (spatial.lattices, spatial.correlation_length),
    }
    for table in groups[group]:
        yield table.__name__, chain.from_iterable(map(partial(table, source), source.blocks()))
