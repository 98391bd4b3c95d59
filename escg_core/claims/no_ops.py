"""The share of OES steps that are no-ops."""

import numpy as np

from escg_core.engine.model import EMPTY, NEIGHBOURHOODS, Lattice, Model


def _empty_pairs(model: Model, lattice: Lattice) -> tuple[float, float]:
    """The chances that the next step's pair has one empty cell, and that it has two."""
    empty, L = (lattice == EMPTY).astype(float), len(lattice)
    if model.boundary == "periodic":
        padded = np.pad(empty, 1, "wrap")
    else:
        padded = np.pad(empty, 1, constant_values=np.nan)
    shifts = NEIGHBOURHOODS[model.neighbourhood]
    around = np.nanmean([padded[1 + dy :, 1 + dx :][:L, :L] for dx, dy in shifts], axis=0)
    both = float((empty * around).mean())
    return float(empty.mean() + around.mean()) - 2 * both, both


def no_op_share(model: Model, lattice: Lattice) -> float:
    """The chance that the next step on this lattice is a no-op, as Cliff (2024) defines them.

    They are any action on two empty cells, a competition with one, and a reproduction with none.
    A competition or swap between equals changes nothing either, but is not counted.
    """
    one, both = _empty_pairs(model, lattice)
    wasted = model.mu * one + model.sigma * (1 - one - both)
    return both + wasted / (model.mu + model.sigma + model.epsilon)
