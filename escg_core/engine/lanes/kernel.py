"""The lane kernel: draw, update and count, compiled for one structure of pack."""

from functools import lru_cache
from typing import Any, NamedTuple

from numba import njit

from escg_core.engine.lanes.census import census_taker
from escg_core.engine.lanes.layout import Record
from escg_core.engine.lanes.masks import Link
from escg_core.engine.lanes.stripes import ENTRY, HEADROOM, dequeue, enqueue
from escg_core.engine.lanes.update import block_updater
from escg_core.engine.schedule import BLOCK, block_drawer, interval_finder


class Structure(NamedTuple):
    """All that the machine code depends on. L, M, mu, sigma and the rates are data."""

    neighbourhood: str
    boundary: str
    n_species: int
    cell: Record
    interval: Record
    links: tuple[Link, ...]
    abreast: int
    striped: bool


@lru_cache(maxsize=64)
def lane_kernel(structure: Structure) -> Any:
    """Compiled in memory only: numba's disk cache can go stale, and races on shared disks."""
    neighbourhood, boundary, n_species, cell, interval, links, abreast, striped = structure
    draw_block = block_drawer(neighbourhood, boundary, cell.bytes)
    find_intervals = interval_finder(interval.bytes)
    update = block_updater(cell, interval, links, n_species, abreast, 48 if striped else 16)
    census = census_taker(cell, n_species, abreast)

    def advance(
        lattice: Any, L: int, stream: Any, block: Any,
        buckets: Any, last: Any, table: Any, has_edge: Any,
        tally: Any, stripes: Any, counts: Any,
    ) -> None:  # fmt: skip
        for t in range(counts.shape[0]):
            for start in range(0, L * L, BLOCK):
                n = min(BLOCK, L * L - start)
                draw_block(stream, L, n, block)
                find_intervals(n, block, buckets, last)
                if not striped:
                    update(lattice, n, block, table, has_edge)
                    continue

                home, patches, ends, queues = stripes
                enqueue(n, block, patches, ends, queues)
                room, due = queues.shape[1], start + n == L * L
                for q in range(len(ends)):
                    due |= (q + 1) * room - ends[q] < HEADROOM
                if due:
                    for q in range(len(ends)):
                        for offset in range(q * room, ends[q], BLOCK * ENTRY):
                            queued = min(BLOCK, (ends[q] - offset) // ENTRY)
                            dequeue(queued, block, queues, offset)
                            update(lattice, queued, block, table, has_edge)
                        ends[q] = q * room
                    for patch in range(len(home)):
                        patches[patch] = home[patch]
            census(lattice, tally.blocks, tally.passes, tally.digits, tally.carries, counts[t])

    return njit(nogil=True)(advance)
