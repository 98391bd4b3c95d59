"""The lane masks of a pack: which models compete, breed and move at each value of the draw."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.actions import Intervals, Span, actions_of
from escg_core.engine.lanes.layout import Record
from escg_core.engine.model import Model

BREED, MOVE, FIRST_KILL = range(3)  # fields of an interval's record


class Link(NamedTuple):
    """An edge that at least one lane has."""

    winner: int
    loser: int
    field: int  # the mask of the lanes in which the draw is lethal on this edge
    ablated: bool  # whether some of those lanes lack the edge


class Masks:
    """Tables for the lane kernel, and the structure that it is compiled for.

    Edges whose rate is 0 or 1 in every lane share one kill mask, and differ only in a constant
    mask of the lanes that have them. Edges with other rates share a mask where those are equal.
    """

    def __init__(self, models: Sequence[Model], lanes: int) -> None:
        rates = np.stack([model.network.rates for model in models], axis=-1)
        profiles: dict[tuple[float, ...], int] = {}
        links = []
        for winner, loser in np.argwhere(rates.any(axis=-1)).tolist():
            by_lane = rates[winner, loser].tolist()
            plain = set(by_lane) <= {0, 1}
            profile = (1.0,) * len(models) if plain else tuple(by_lane)
            field = profiles.setdefault(profile, FIRST_KILL + len(profiles))
            links.append(Link(winner, loser, field, plain and 0 in by_lane))
        self.links = tuple(links)
        self.record = Record(lanes, FIRST_KILL + len(profiles))

        padded = np.pad(rates > 0, ((0, 0), (0, 0), (0, lanes - len(models))))
        self.has_edge = np.packbits(padded, axis=-1, bitorder="little")  # [winner, loser, byte]

        spans = [
            [actions.breed, actions.move, *(actions.kill(profile[lane]) for profile in profiles)]
            for lane, actions in enumerate(map(actions_of, models))
        ]
        self.intervals = Intervals(span for lane in spans for field in lane for span in field)
        self.buckets = self.intervals.buckets(self.record.bytes)
        self.table = self._tabulate(spans)  # [interval, field, byte]

    def _tabulate(self, spans: list[list[list[Span]]]) -> NDArray[np.uint8]:
        """Toggle a lane's bit at both ends of each of its spans, and sweep up the intervals."""
        ends = [
            (end, field, lane)
            for lane, fields in enumerate(spans)
            for field, in_field in enumerate(fields)
            for span in in_field
            for end in span
        ]
        end, field, lane = np.array(ends, np.int64).reshape(-1, 3).T
        shape = (len(self.intervals) + 1, self.record.slots, self.record.lanes // 8)
        toggles = np.zeros(shape, np.uint8)
        bits = (1 << lane % 8).astype(np.uint8)
        np.bitwise_xor.at(toggles, (self.intervals.index(end), field, lane // 8), bits)
        return np.bitwise_xor.accumulate(toggles, out=toggles)
