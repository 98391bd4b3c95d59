"""A pack: up to `lanes` models of one shape, advanced together by the bit-sliced kernel."""

from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from operator import or_

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.lanes.census import FAN_IN, new_tally
from escg_core.engine.lanes.encoding import codes, holds, n_planes
from escg_core.engine.lanes.kernel import Structure, lane_kernel
from escg_core.engine.lanes.layout import Record
from escg_core.engine.lanes.masks import Masks
from escg_core.engine.lanes.memory import aligned_zeros
from escg_core.engine.lanes.stripes import new_stripes
from escg_core.engine.model import Lattice, Model, shape_of
from escg_core.engine.schedule import new_block
from escg_core.engine.simd import register_bits
from escg_core.engine.stream import GENERATORS, StreamState

PADDED_UP_TO = 4 << 20  # bytes of lattice; beyond this, padding costs more cache than it saves
STRIPED_FROM = 24 << 20  # bytes of lattice; about where it leaves the last-level cache
_STRIP = 16384  # cells converted at once, so that the temporaries stay in cache


class LanePack:
    """Models that share a shape and a stream, in the course of their runs."""

    def __init__(
        self, models: Sequence[Model], lattices: Sequence[Lattice], stream: StreamState, lanes: int
    ) -> None:
        self.stream = stream.copy()
        self._shape, self._size = shape_of(models[0]), len(models)
        L, neighbourhood, boundary, n_species = self._shape
        cell = Record(lanes, n_planes(n_species), within_line=True)
        if L * L * cell.bytes > PADDED_UP_TO:
            cell = Record(lanes, cell.fields)
        abreast = min(GENERATORS, max(1, register_bits() // lanes))
        striped = L * L * cell.bytes >= STRIPED_FROM

        self._cell, self._masks, self._block = cell, Masks(models, lanes), new_block()
        self._structure = Structure(
            neighbourhood, boundary, n_species,
            cell, self._masks.record, self._masks.links, abreast, striped,
        )  # fmt: skip
        self._stripes = new_stripes(L * L, cell.bytes) if striped else None
        self._tally = new_tally(L * L, lanes, n_species, abreast)
        self._memory = aligned_zeros(self._tally.blocks * FAN_IN * abreast * cell.bytes)
        self._planes = self._memory.reshape(-1, cell.slots, lanes // 8)[: L * L]
        self._write(lattices)

    def advance(self, mcs: int) -> NDArray[np.int32]:
        """Run on, and return the headcounts after each MCS as [time, species, lane]."""
        masks = self._masks
        counts = np.empty((mcs, self._shape.n_species, self._cell.lanes), np.int32)
        lane_kernel(self._structure)(
            self._memory, self._shape.L, self.stream, self._block,
            masks.buckets, masks.intervals.last, masks.table, masks.has_edge,
            self._tally, self._stripes, counts,
        )  # fmt: skip
        return counts[:, :, : self._size]

    def _write(self, lattices: Sequence[Lattice]) -> None:
        """Spell the lattices in bit planes. Equal neighbours, as at MCS 0, are spelt once."""
        code = np.array(codes(self._shape.n_species))
        bits = code[:, None] >> np.arange(self._cell.slots) & 1  # [state, plane]
        words = self._planes.view(np.uint32)
        for _, group in groupby(range(len(lattices)), key=lambda lane: lattices[lane].tobytes()):
            lanes = list(group)
            chosen = np.isin(np.arange(self._cell.lanes), lanes)
            span = slice(lanes[0] // 32, lanes[-1] // 32 + 1)
            mask = np.packbits(chosen, bitorder="little").view(np.uint32)[span]
            spelling = bits.astype(np.uint32)[:, :, None] * mask
            states = lattices[lanes[0]].ravel()
            for start in range(0, len(states), _STRIP):
                strip = slice(start, start + _STRIP)
                words[strip, :, span] |= spelling.take(states[strip], axis=0)

    def read(self, lanes: Sequence[int], lattices: Sequence[Lattice]) -> None:
        """Copy the lattice of each given lane into the matching contiguous array."""
        n, planes = self._shape.n_species, range(self._cell.fields)
        for start in range(0, len(self._planes), _STRIP):
            strip = slice(start, start + _STRIP)
            cell = np.ascontiguousarray(self._planes[strip].transpose(1, 2, 0))
            species = [holds(cell, n, s) for s in range(n)]
            # The binary digits of the species number plus one: [digit, byte of lanes, cell].
            digits = np.array(
                [reduce(or_, (species[s] for s in range(n) if s + 1 >> p & 1)) for p in planes]
            )
            for lane, lattice in zip(lanes, lattices, strict=True):
                set_bits = (digits[:, lane // 8] & (1 << lane % 8) != 0).view(np.int8)
                number = lattice.reshape(-1)[strip]
                number[:] = -1
                for p in planes:
                    number += set_bits[p] * (1 << p)
