"""The kernel for one model: a byte per cell, and the whole update in one table look-up."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from escg_core.engine.actions import Intervals, actions_of
from escg_core.engine.model import Lattice, Model
from escg_core.engine.schedule import BLOCK, block_drawer, interval_finder, new_block
from escg_core.engine.simd import Memory, Variable, Vec, vector_code
from escg_core.engine.stream import StreamState

STATES = 16  # a cell holds its species plus one, or 0 when empty
TALLY = 32  # cells compared at once
TALLY_RUN = 255 * TALLY  # cells that byte-sized counters can take


def _outcomes(model: Model) -> tuple[Intervals, NDArray[np.uint16]]:
    """For each [interval, x, y], the pair after the step: x in the low byte, y in the high."""
    actions, rates = actions_of(model), model.network.rates
    kill = {rate: actions.kill(rate) for rate in np.unique(rates)}
    intervals = Intervals(s for spans in (*actions, *kill.values()) for s in spans)
    kills = np.zeros((len(intervals), STATES, STATES), bool)
    for winner, loser in model.network.edges:
        kills[:, winner + 1, loser + 1] = intervals.within(kill[rates[winner, loser]])
    breed, move = (intervals.within(s)[:, None, None] for s in (actions.breed, actions.move))

    x, y = np.indices((STATES, STATES))
    x, y = np.where(kills.transpose(0, 2, 1), 0, x), np.where(kills, 0, y)
    x, y = np.where(breed & (x == 0), y, x), np.where(breed & (y == 0), x, y)
    x, y = np.where(move, y, x), np.where(move, x, y)
    return intervals, (x | y << 8).astype(np.uint16).ravel()


def _emit_tally(lattice: Memory, size: Vec, n_species: Vec, counts: Memory) -> None:
    for species in n_species.range():
        total = Variable(size.like(0).view(32).take([0] * TALLY))
        for start in size.range(TALLY_RUN):
            matches = Variable(total.get().resize(8).like(0))
            stop = size.compare("<", start + TALLY_RUN).where(size, start + TALLY_RUN)
            for cell in stop.range(TALLY, start):
                same = (lattice + cell).load(8, TALLY).compare("==", species + 1)
                matches.set(matches.get() + same.resize(8))
            total.set(total.get() + matches.get().resize(32))
        sums = total.get()
        while half := len(sums) // 2:
            sums = sums.take(range(half)) + sums.take(range(half, 2 * half))
        (counts + species * 4).store(sums)


@cache
def _kernel(neighbourhood: str, boundary: str) -> Any:
    draw_block, tally = block_drawer(neighbourhood, boundary, 1), vector_code(_emit_tally)
    find_intervals = interval_finder(STATES * STATES)

    def advance(
        lattice: Any, L: int, stream: Any, block: Any, buckets: Any, last: Any, outcomes: Any,
        counts: Any,
    ) -> None:  # fmt: skip
        cells, others, rows = block[0], block[1], block[2]
        for t in range(counts.shape[0]):
            for start in range(0, L * L, BLOCK):
                n = min(BLOCK, L * L - start)
                draw_block(stream, L, n, block)
                find_intervals(n, block, buckets, last)
                for e in range(np.uint64(n)):
                    i, j = cells[e], others[e]
                    pair = outcomes[np.uint32(rows[e] + lattice[i] * STATES + lattice[j])]
                    lattice[i], lattice[j] = pair & 255, pair >> 8
            tally(lattice, lattice.size, counts.shape[1], counts[t])

    return njit(nogil=True)(advance)


class ScalarPack:
    """One model in the course of its run."""

    def __init__(self, model: Model, lattice: Lattice, stream: StreamState) -> None:
        self.stream = stream.copy()
        self._model = model
        intervals, outcomes = _outcomes(model)
        self._tables = intervals.buckets(STATES * STATES), intervals.last, outcomes
        self._lattice = np.zeros(lattice.size + -lattice.size % TALLY, np.uint8)
        self._lattice[: lattice.size] = lattice.ravel() + 1
        self._block = new_block()

    def advance(self, mcs: int) -> NDArray[np.int32]:
        """Run on, and return the headcounts after each MCS as [time, species, lane]."""
        model = self._model
        counts = np.empty((mcs, model.network.n_species, 1), np.int32)
        kernel = _kernel(model.neighbourhood, model.boundary)
        kernel(self._lattice, model.L, self.stream, self._block, *self._tables, counts)
        return counts

    def read(self, lanes: Sequence[int], lattices: Sequence[Lattice]) -> None:
        """Copy the lattice of each given lane into the matching array."""
        for lattice in lattices:
            lattice[:] = self._lattice[: lattice.size].view(np.int8).reshape(lattice.shape) - 1
