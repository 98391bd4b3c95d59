"""What the 32-bit draw of an elementary step means to a model.

The reference spends the draw on a series of coins. Unrolled, those coins cut the range of the
draw into a few spans, in each of which the model competes, breeds or moves. The kernels look
the actions up by the interval that the draw falls in.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.model import Model
from escg_core.engine.stream import DRAWS

BUCKET_SHIFT = 20  # the 12 bits above this nearly always tell a draw's interval

Span = tuple[int, int]  # the draws from the first up to, but not including, the second


class Actions(NamedTuple):
    compete: list[Span]
    breed: list[Span]
    move: list[Span]

    def kill(self, rate: float) -> list[Span]:
        """The draws for which an edge of this rate kills."""
        return _flip(self.compete, rate)[0]


def _flip(spans: list[Span], probability: float) -> tuple[list[Span], list[Span]]:
    """The parts of each span in which a coin falls true, and those in which it falls false."""
    cuts = [(start, start + round((stop - start) * probability), stop) for start, stop in spans]
    return (
        [(start, cut) for start, cut, _ in cuts if start < cut],
        [(cut, stop) for _, cut, stop in cuts if cut < stop],
    )


def actions_of(model: Model) -> Actions:
    mu, sigma, epsilon = model.mu, model.sigma, model.epsilon
    if model.step == "oes":
        compete, rest = _flip([(0, DRAWS)], mu / (mu + sigma + epsilon))
        breed, move = _flip(rest, sigma / (sigma + epsilon)) if rest else ([], [])
    else:
        move, stay = _flip([(0, DRAWS)], epsilon)
        breed, barren = _flip(move + stay, sigma)
        compete, _ = _flip(breed + barren, mu)
    return Actions(compete, breed, move)


class Intervals:
    """The range of the draw, cut at both ends of every given span."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._cuts = np.array(sorted({0, DRAWS, *(end for span in spans for end in span)}))
        self.starts = self._cuts[:-1]
        self.last = (self._cuts[1:] - 1).astype(np.uint32)  # the highest draw of each interval

    def buckets(self, scale: int) -> NDArray[np.int32]:
        """A table indexed by draw >> BUCKET_SHIFT.

        A bucket that lies within interval k holds k × `scale`. One that is cut holds ~k, where k
        is its first interval.
        """
        lowest = np.arange(0, DRAWS, 1 << BUCKET_SHIFT)
        first, last = self.index(lowest), self.index(lowest + (1 << BUCKET_SHIFT) - 1)
        return np.where(first == last, first * scale, ~first).astype(np.int32)

    def __len__(self) -> int:
        return len(self.starts)

    def index(self, draws: NDArray[np.int64]) -> NDArray[np.int64]:
        """The interval of each draw; one past the last for 2³²."""
        return np.searchsorted(self._cuts, draws, side="right") - 1

    def within(self, spans: list[Span]) -> NDArray[np.bool_]:
        """Whether each interval lies in one of the spans."""
        inside = np.zeros(len(self), bool)
        for start, stop in spans:
            inside |= (start <= self.starts) & (self.starts < stop)
        return inside
