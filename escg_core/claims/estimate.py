"""A measured value with its 95% interval, and the verdict that follows."""

import math
from typing import NamedTuple

import numpy as np

from escg_core.tables.intervals import Floats, mean_interval, wilson


class Estimate(NamedTuple):
    value: float
    low: float
    high: float
    n: int  # independent replicates

    def verdict(self, accept: tuple[float, float]) -> str:
        if accept[0] <= self.low and self.high <= accept[1]:
            return "agrees"
        return "differs" if self.high < accept[0] or self.low > accept[1] else "not enough data"


UNKNOWN = Estimate(math.nan, math.nan, math.nan, 0)


def mean_of(values: Floats) -> Estimate:
    """From [point, seed], NaN for a run that does not count.

    Points that share a seed are coupled, so each seed gives one sample: its mean over the points.
    """
    by_seed = np.nanmean(values[:, ~np.isnan(values).all(axis=0)], axis=0)
    return Estimate(*mean_interval(by_seed), len(by_seed))


def share_of(hits: Floats) -> Estimate:
    """In percent, from [point, seed]. Wilson's interval for as many trials as there are seeds is
    wide enough however strongly the points are coupled."""
    share, n = float(hits.mean()), hits.shape[1]
    low, high = wilson(share, n)
    return Estimate(100 * share, 100 * float(low), 100 * float(high), n)
