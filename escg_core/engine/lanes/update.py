"""The elementary step as bitwise algebra, for every lane at once."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any

from escg_core.engine.lanes.encoding import holds
from escg_core.engine.lanes.layout import Record
from escg_core.engine.lanes.masks import BREED, MOVE, Link
from escg_core.engine.model import EMPTY
from escg_core.engine.schedule import CELLS, CHOICES, OTHERS
from escg_core.engine.simd import Memory, Vec, vector_code
from escg_core.engine.stream import GENERATORS

Cell = list[Vec]  # its bit planes
Links = Mapping[Link, Vec]  # each edge, with the lanes that have it


def _union(masks: Iterable[Vec], like: Vec) -> Vec:
    return reduce(or_, masks, like.like(0))


def _killed(prey: Cell, predator: Cell, masks: Sequence[Vec], links: Links, n: int) -> Vec:
    """The lanes in which the first cell is killed by the second."""

    def attacker(link: Link) -> Vec:
        present: Vec = holds(predator, n, link.winner)
        return present & links[link] if link.ablated else present

    def beaten(edges: list[Link]) -> Iterable[Vec]:
        for loser in sorted({link.loser for link in edges}):
            threat = _union((attacker(link) for link in edges if link.loser == loser), prey[0])
            yield holds(prey, n, loser) & threat

    lethal = (
        masks[field] & _union(beaten([link for link in links if link.field == field]), prey[0])
        for field in sorted({link.field for link in links})
    )
    return _union(lethal, prey[0])


def interact(x: Cell, y: Cell, masks: Sequence[Vec], links: Links, n: int) -> tuple[Cell, Cell]:
    """Compete, breed and move, each in the lanes that its mask selects. OES and RES alike."""
    # Compete: the loser's cell becomes empty.
    x_dies, y_dies = _killed(x, y, masks, links, n), _killed(y, x, masks, links, n)
    x, y = [plane & ~x_dies for plane in x], [plane & ~y_dies for plane in y]

    # Breed and move both copy a cell from its partner. After a birth, a move exchanges equals.
    x_born, y_born = (holds(cell, n, EMPTY) & masks[BREED] for cell in (x, y))
    x_copies, y_copies = x_born | (masks[MOVE] & ~y_born), y_born | (masks[MOVE] & ~x_born)
    differ = [a ^ b for a, b in zip(x, y, strict=True)]
    return (
        [plane ^ (change & x_copies) for plane, change in zip(x, differ, strict=True)],
        [plane ^ (change & y_copies) for plane, change in zip(y, differ, strict=True)],
    )


def _clash(cells: Vec, others: Vec, abreast: int) -> Vec:
    """Whether two steps within any group of `abreast` touch the same cell."""

    def turned(side: Vec, by: int) -> Vec:
        return side.take(k - k % abreast + (k + by) % abreast for k in range(len(side)))

    pairs = [(cells, turned(others, by)) for by in range(1, abreast)]
    pairs += [(s, turned(s, by + 1)) for s in (cells, others) for by in range(abreast // 2)]
    return _union((a.compare("==", b) for a, b in pairs), cells.resize(1)).any()


def block_updater(
    cell: Record, interval: Record, links: Sequence[Link], n_species: int,
    abreast: int, look_ahead: int,
) -> Any:  # fmt: skip
    """Vector code that applies the first `n` steps of a block to the lattice.

    Steps that touch different cells commute, so `abreast` consecutive steps go through one
    vector. A turn of the stream in which such steps share a cell is taken one step at a time.
    Cells are prefetched `look_ahead` steps before they are needed.
    """
    mask = Record(cell.lanes, 1)

    def update(lattice: Memory, n: Vec, block: Memory, table: Memory, has_edge: Memory) -> None:
        def places(base: Memory, row: int, first: Vec, count: int) -> list[Memory]:
            return [base + (block + first * 4 + (row + 4 * k)).reload() for k in range(count)]

        def prefetch(first: Vec, count: int) -> None:
            for row in (CELLS, OTHERS):
                for place in places(lattice, row, first, count):
                    cell.prefetch(place)

        def apply(first: Vec, count: int) -> None:
            prefetch(first + look_ahead, count)
            x, y = (cell.gather(places(lattice, row, first, count)) for row in (CELLS, OTHERS))
            masks = interval.gather(places(table, CHOICES, first, count))
            x, y = interact(x, y, masks, edges[count], n_species)
            cell.scatter(places(lattice, CELLS, first, count), x)
            cell.scatter(places(lattice, OTHERS, first, count), y)

        def lanes_with(link: Link, count: int) -> Vec:
            place = has_edge + (link.winner * n_species + link.loser) * mask.bytes
            return mask.gather([place] * count)[0]

        edges = {k: {link: lanes_with(link, k) for link in links} for k in (1, abreast)}
        for e in n.like(look_ahead).range():
            prefetch(e, 1)
        for turn in n.range(GENERATORS):
            end = turn + GENERATORS
            partial = n.compare("<", end)
            x, y = ((block + turn * 4 + row).load(32, GENERATORS) for row in (CELLS, OTHERS))
            with (partial | _clash(x, y, abreast)).either() as (one_by_one, together):
                with one_by_one:
                    for e in partial.where(n, end).range(start=turn):
                        apply(e, 1)
                with together:
                    for e in end.range(abreast, start=turn):
                        apply(e, abreast)

    return vector_code(update)
