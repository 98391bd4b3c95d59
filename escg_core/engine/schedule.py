"""The random stream as vector code: a block of (cell, neighbour, draw) at a time."""

from functools import reduce
from operator import add
from typing import Any

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.actions import BUCKET_SHIFT
from escg_core.engine.model import NEIGHBOURHOODS
from escg_core.engine.simd import Memory, Variable, Vec, vector_code
from escg_core.engine.stream import DRAWS, GENERATORS

BLOCK = 1024  # elementary steps drawn at once; a multiple of GENERATORS
SLACK = 64  # entries past the end of a block that a prefetch may read


# A block is one array, so that a single register addresses it. Its rows, and their offsets in
# bytes: the first cell of each step, the second, and the draw.
CELLS, OTHERS, CHOICES = (4 * row * (BLOCK + SLACK) for row in range(3))


def new_block() -> NDArray[np.uint32]:
    return np.zeros((3, BLOCK + SLACK), np.uint32)


def _sfc64(state: list[Variable]) -> Vec:
    a, b, c, counter = (word.get() for word in state)
    out = a + b + counter
    following = b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + out, counter + 1
    for word, value in zip(state, following, strict=True):
        word.set(value)
    return out


def _pick(fraction: Vec, n: Vec) -> Vec:
    """floor(fraction n / 2³²), for 32-bit fractions held in 64 bits."""
    return (fraction * n.resize(32).resize(64) >> 32).resize(32)


def _offset(x: Vec, y: Vec, which: Vec, side: Vec, neighbourhood: str, boundary: str) -> Vec:
    """How many cells, in row-major order, lie between (x, y) and its chosen neighbour."""
    L, periodic = x.like(side), boundary == "periodic"

    def axis(position: Vec, unit: Vec) -> dict[int, tuple[Vec, Vec]]:
        """For a move of -1, 0 or 1: whether it stays on the lattice, and how far it goes."""
        inside = {1: position.compare("<", L - 1), -1: position.compare(">", 0)}
        moves = {0: (inside[1].like(1), unit.like(0))}
        for d, stays in inside.items():
            plain = unit * d
            moves[d] = (stays, plain)
            if periodic:
                moves[d] = (stays.like(1), stays.where(plain, plain - plain * L))
        return moves

    across, down = axis(x, x.like(1)), axis(y, L)
    directions = NEIGHBOURHOODS[neighbourhood]
    exists = [(across[dx][0] & down[dy][0]).resize(32) for dx, dy in directions]
    skip, offset = _pick(which, reduce(add, exists)), x.like(0)
    # The last direction that is reached with nothing yet overspent is the chosen one.
    for (dx, dy), present in zip(directions, exists, strict=True):
        offset = skip.compare("<", 0).where(offset, across[dx][1] + down[dy][1])
        skip = skip - present
    return offset


def block_drawer(neighbourhood: str, boundary: str, cell_bytes: int) -> Any:
    """Vector code that draws `n` steps, and gives each cell as its byte offset."""

    def draw(stream: Memory, L: Vec, n: Vec, block: Memory) -> None:
        words = [stream + 8 * GENERATORS * k for k in range(4)]
        state = [Variable(word.load(64, GENERATORS)) for word in words]
        for e in n.range(GENERATORS):
            first, second = _sfc64(state), _sfc64(state)
            x, y = _pick(first >> 32, L), _pick(first & DRAWS - 1, L)
            cell = y * L + x
            other = cell + _offset(x, y, second >> 32, L, neighbourhood, boundary)
            (block + CELLS + e * 4).store(cell * cell_bytes)
            (block + OTHERS + e * 4).store(other * cell_bytes)
            (block + CHOICES + e * 4).store(second.resize(32))
        for word, variable in zip(words, state, strict=True):
            word.store(variable.get())

    return vector_code(draw)


def interval_finder(scale: int) -> Any:
    """Vector code that replaces each draw of a block by its interval times `scale`.

    It searches the tables of an `Intervals`.
    """

    def search(draw: Vec, start: Vec, last: Memory) -> Vec:
        return start.count_up_while(lambda k: draw.resize(64).compare(">", (last + k * 4).load(32)))

    def find(n: Vec, block: Memory, buckets: Memory, last: Memory) -> None:
        for turn in n.range(GENERATORS):
            for k in range(GENERATORS):
                choice = block + turn * 4 + (CHOICES + 4 * k)
                draw = choice.load(32)
                entry = (buckets + (draw >> BUCKET_SHIFT).resize(64) * 4).load(32)
                found = Variable(entry)
                with entry.compare("<", 0).rarely():
                    found.set(search(draw, ~entry, last) * scale)
                choice.store(found.get())

    return vector_code(find)
