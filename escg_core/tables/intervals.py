"""95% confidence intervals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]

_TAIL = 0.025
_Z = float(special.ndtri(1 - _TAIL))


def wilson(share: ArrayLike, n: Any) -> tuple[Floats, Floats]:
    """Wilson's score interval for the share of n independent trials."""
    p, k = np.asarray(share, float), _Z**2 / n
    half = np.sqrt(k * p * (1 - p) + k**2 / 4)
    low, high = (p + k / 2 - half) / (1 + k), (p + k / 2 + half) / (1 + k)
    return np.where(p == 0, 0.0, low), np.where(p == 1, 1.0, high)


def frequency_columns(count: ArrayLike, n: Any) -> dict[str, Any]:
    share = np.asarray(count) / n
    low, high = wilson(share, n)
    return {"count": count, "n": n, "frequency": share, "low": low, "high": high}


def student(mean: ArrayLike, sd: ArrayLike, n: ArrayLike) -> tuple[Floats, Floats]:
    """Student's interval for a mean, given the sample's standard deviation. NaN if n < 2."""
    size = np.where(np.asarray(n) > 1, n, np.nan)
    half = special.stdtrit(size - 1, 1 - _TAIL) * np.asarray(sd) / np.sqrt(size)
    return np.asarray(mean) - half, np.asarray(mean) + half


class Moments:
    """The running mean and standard deviation of arrays, by Welford's method."""

    def __init__(self) -> None:
        self.n = 0
        self.mean: Any = 0.0
        self.squares: Any = 0.0  # of the deviations from the mean

    def add(self, sample: ArrayLike) -> None:
        self.n += 1
        before = sample - self.mean
        self.mean = self.mean + before / self.n
        self.squares = self.squares + before * (sample - self.mean)

    @property
    def sd(self) -> Any:
        return np.sqrt(self.squares / (self.n - 1)) if self.n > 1 else self.mean * np.nan


def mean_interval(sample: Floats) -> tuple[float, float, float]:
    """The mean of a sample, and its interval."""
    n = len(sample)
    mean = float(sample.mean()) if n else np.nan
    low, high = student(mean, sample.std(ddof=1) if n > 1 else np.nan, n)
    return mean, float(low), float(high)


def median_interval(sample: Floats) -> tuple[Floats, Floats, Floats]:
    """The median along the last axis, and its distribution-free interval from order statistics.

    Censored times are given as infinity, and a figure that depends on one comes out infinite.
    """
    n = sample.shape[-1]
    ends = np.ones((*sample.shape[:-1], 1))
    ordered = np.concatenate([0 * ends, np.sort(sample), np.inf * ends], axis=-1)
    rank = int((special.bdtr(np.arange(n), n, 0.5) <= _TAIL).sum())
    return ordered[..., (n + 1) // 2], ordered[..., rank], ordered[..., n + 1 - rank]
