"""The random stream of a seed. Stored results depend on every detail here: it is frozen.

`SeedSequence(seed)` spawns nine SFC64 generators. The first lays out the starting lattice.
The other eight take turns at the elementary steps: step e of an MCS belongs to generator
e mod 8, which gives two 64-bit words, or four 32-bit numbers:

    first word:   high half -> column x       low half -> row y
    second word:  high half -> neighbour      low half -> the draw that selects the actions

A 32-bit number r picks the item floor(r n / 2³²) of n. Every MCS ends on a whole turn of all
eight generators. Nothing here depends on what the lattice holds, which is why models that
share a seed can be advanced together.
"""

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.model import EMPTY, Lattice, Model

GENERATORS = 8
DRAWS = 1 << 32

StreamState = NDArray[np.uint64]  # [SFC64 word, generator]


def _generator(seed: int, child: int) -> np.random.SFC64:
    return np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(child,)))


def step_generators(seed: int) -> list[np.random.SFC64]:
    return [_generator(seed, 1 + turn) for turn in range(GENERATORS)]


def initial_state(seed: int) -> StreamState:
    return np.stack([g.state["state"]["state"] for g in step_generators(seed)], axis=1)


def initial_lattice(model: Model, seed: int) -> Lattice:
    """Equally likely species in every cell, then round(vacancies L²) random cells emptied."""
    if model.lattice is not None:
        return model.lattice
    generator, cells = _generator(seed, 0), model.L**2
    lattice = ((generator.random_raw(cells) >> 32) * model.network.n_species >> 32).astype(np.int8)
    if model.vacancies:
        shuffled = np.argsort(generator.random_raw(cells), kind="stable")
        lattice[shuffled[: round(model.vacancies * cells)]] = EMPTY
    return lattice.reshape(model.L, model.L)
