"""Headcounts of every lane, by carry-save adders.

A pass over some one-bit inputs leaves the low four binary digits of their sum, and a sixteenth
as many carries. Passes over the carries give the higher digits. A vector holds `abreast` cells,
whose separate sums are added when the digits are read out.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.lanes.encoding import holds
from escg_core.engine.lanes.layout import CACHE_LINE, Record
from escg_core.engine.lanes.memory import aligned_zeros
from escg_core.engine.simd import Memory, Variable, Vec, vector_code

DIGITS = 4  # that one pass leaves
FAN_IN = 1 << DIGITS
_READ_OUT = 32  # lanes whose digits are turned into integers at once


class Tally(NamedTuple):
    """The size of a census, and its scratch space."""

    blocks: int  # of FAN_IN vectors; the lattice is padded with empty cells to fill the last
    passes: int
    digits: NDArray[np.uint8]  # [digit, species], a vector each
    carries: NDArray[np.uint8]  # [carry, species], likewise


def new_tally(cells: int, lanes: int, n_species: int, abreast: int) -> Tally:
    blocks = -(-cells // (FAN_IN * abreast))
    passes = -(-(blocks * FAN_IN).bit_length() // DIGITS)
    row = n_species * abreast * lanes // 8
    digits, carries = aligned_zeros(passes * DIGITS * row), aligned_zeros((blocks + FAN_IN) * row)
    return Tally(blocks, passes, digits, carries)


def _add(digits: list[Vec], inputs: Sequence[Vec]) -> Vec:
    """Add 2^k inputs to the lowest k digits of a counter, in place. Return the carry."""
    half = len(inputs) // 2
    if not half:
        return inputs[0]
    a, b = _add(digits, inputs[:half]), _add(digits, inputs[half:])
    d = half.bit_length() - 1
    odd = digits[d] ^ a
    carry = (digits[d] & a) | (odd & b)
    digits[d] = odd ^ b
    return carry


def census_taker(cell: Record, n_species: int, abreast: int) -> Any:
    """Vector code that writes the headcounts [species, lane] of a lattice, given its `Tally`."""
    vector = cell.lanes * abreast // 8
    row = n_species * vector

    def accumulate(digits: Memory, inputs: Sequence[Vec], carry: Memory) -> None:
        counter = [(digits + d * row).load(inputs[0].bits, len(inputs[0])) for d in range(DIGITS)]
        carry.store(_add(counter, inputs))
        for d, digit in enumerate(counter):
            (digits + d * row).store(digit)

    def first_pass(lattice: Memory, blocks: Vec, digits: Memory, carries: Memory) -> None:
        size = FAN_IN * abreast * cell.bytes
        for block in blocks.range():
            start = lattice + block * size
            places = [start + offset for offset in range(0, size, cell.bytes)]
            for species in range(n_species):
                for offset in range(0, size, CACHE_LINE)[species::n_species]:
                    (start + (2 * size + offset)).prefetch()
                # Whole vectors are cheaper to load again than to keep; gathered ones are not.
                if species == 0 or abreast == 1:
                    starts = range(0, len(places), abreast)
                    groups = [cell.gather(places[k : k + abreast]) for k in starts]
                inputs = [holds(planes, n_species, species) for planes in groups]
                column = species * vector
                accumulate(digits + column, inputs, carries + block * row + column)

    def later_pass(n: Vec, digits: Memory, carries: Memory) -> None:
        clear(carries + n * row, n.like(FAN_IN))
        for block in n.range(FAN_IN):
            for column in n.like(row).range(vector):
                start = carries + block * row + column
                inputs = [(start + k * row).load(32, vector // 4) for k in range(FAN_IN)]
                accumulate(digits + column, inputs, carries + (block >> DIGITS) * row + column)

    def clear(start: Memory, rows: Vec) -> None:
        for offset in (rows * row).range(vector):
            (start + offset).store(rows.like(0).view(32).take([0] * (vector // 4)))

    def read_out(digits: Memory, depth: Vec, counts: Memory) -> None:
        for species in depth.like(n_species).range():
            for lane in depth.like(cell.lanes).range(_READ_OUT):
                total = Variable(depth.like(0).view(32).take([0] * _READ_OUT))
                for d in depth.range():
                    start = digits + (depth - d - 1) * row + species * vector + (lane >> 3)
                    value = total.get() << 1
                    for k in range(abreast):
                        word = value.like((start + k * cell.lanes // 8).load(32))
                        value = value + (word >> word.like(list(range(_READ_OUT))) & 1)
                    total.set(value)
                (counts + (species * cell.lanes + lane) * 4).store(total.get())

    def census(
        lattice: Memory, blocks: Vec, passes: Vec, digits: Memory, carries: Memory, counts: Memory
    ) -> None:
        clear(digits, passes * DIGITS)
        first_pass(lattice, blocks, digits, carries)
        remaining = Variable(blocks)
        for later in passes.range(start=1):
            later_pass(remaining.get(), digits + later * (DIGITS * row), carries)
            remaining.set(remaining.get() + (FAN_IN - 1) >> DIGITS)
        read_out(digits, passes * DIGITS, counts)

    return vector_code(census)
