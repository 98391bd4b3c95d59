"""The model in plain Python, after Algorithms 1 to 3 of Cliff (2024).

This is the definition: the tests hold every fast kernel equal to it, bit for bit. It takes its
random words from NumPy's own SFC64 and shares no update logic with the kernels.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from escg_core.engine.model import EMPTY, NEIGHBOURHOODS, Lattice, Model
from escg_core.engine.stream import DRAWS, GENERATORS, initial_lattice, step_generators

Cell = tuple[int, int]  # (y, x)


@dataclass
class Draw:
    """One uniform number, spent on several independent coins.

    Each flip cuts the range that is left in two and keeps the part where the number fell,
    within which it is again uniform.
    """

    value: int
    span: int = DRAWS

    def flip(self, probability: float) -> bool:
        cut = round(self.span * probability)
        if self.value < cut:
            self.span = cut
            return True
        self.value -= cut
        self.span -= cut
        return False


def compete(model: Model, lattice: Lattice, i: Cell, n: Cell, draw: Draw) -> None:
    if EMPTY in (lattice[i], lattice[n]):
        return
    rates = model.network.rates
    for winner, loser in ((i, n), (n, i)):
        if rate := rates[lattice[winner], lattice[loser]]:
            if draw.flip(rate):
                lattice[loser] = EMPTY
            return


def reproduce(lattice: Lattice, i: Cell, n: Cell) -> None:
    if lattice[i] == EMPTY:
        lattice[i] = lattice[n]
    elif lattice[n] == EMPTY:
        lattice[n] = lattice[i]


def move(lattice: Lattice, i: Cell, n: Cell) -> None:
    lattice[i], lattice[n] = lattice[n], lattice[i]


def original_step(model: Model, lattice: Lattice, i: Cell, n: Cell, draw: Draw) -> None:
    """OES: exactly one action, in the proportions mu : sigma : epsilon."""
    if draw.flip(model.mu / (model.mu + model.sigma + model.epsilon)):
        compete(model, lattice, i, n, draw)
    elif draw.flip(model.sigma / (model.sigma + model.epsilon)):
        reproduce(lattice, i, n)
    else:
        move(lattice, i, n)


def revised_step(model: Model, lattice: Lattice, i: Cell, n: Cell, draw: Draw) -> None:
    """RES: the three actions in turn, each on a coin of its own."""
    moves, breeds = draw.flip(model.epsilon), draw.flip(model.sigma)
    if draw.flip(model.mu):
        compete(model, lattice, i, n, draw)
    if breeds:
        reproduce(lattice, i, n)
    if moves:
        move(lattice, i, n)


def neighbours(model: Model, cell: Cell) -> list[Cell]:
    around = [(cell[0] + dy, cell[1] + dx) for dx, dy in NEIGHBOURHOODS[model.neighbourhood]]
    if model.boundary == "periodic":
        return [(y % model.L, x % model.L) for y, x in around]
    return [(y, x) for y, x in around if 0 <= y < model.L and 0 <= x < model.L]


def evolve(model: Model, seed: int) -> Iterator[Lattice]:
    """Yield the lattice at MCS 0, 1, 2 and so on, without end."""
    elementary_step = original_step if model.step == "oes" else revised_step
    lattice = np.array(initial_lattice(model, seed))
    generators = step_generators(seed)
    while True:
        yield lattice.copy()
        for e in range(model.L**2):
            if e % GENERATORS == 0:
                turn = [generator.random_raw(2).tolist() for generator in generators]
            (x, y), (which, draw) = (divmod(word, DRAWS) for word in turn[e % GENERATORS])
            cell = (y * model.L // DRAWS, x * model.L // DRAWS)
            around = neighbours(model, cell)
            elementary_step(model, lattice, cell, around[which * len(around) // DRAWS], Draw(draw))
