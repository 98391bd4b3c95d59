"""Which kernels advance a group of models, and what that costs."""

from collections.abc import Sequence

import numpy as np

from escg_core.engine.lanes.encoding import n_planes
from escg_core.engine.model import Model

SCALAR = 1
# Seconds per elementary step of a whole pack, by its width, at L = 200 (docs/performance.md).
# 512 lanes are left out: they gain little on small lattices, and lose where they leave the cache.
STEP_SECONDS = {SCALAR: 4e-9, 32: 8e-9, 64: 10e-9, 128: 13e-9, 256: 19e-9}
_MAX_LATTICE_BYTES = 512 << 20
_MAX_TABLE_BYTES = 32 << 20


def _fits(models: Sequence[Model], lanes: int) -> bool:
    """Whether the lattice and the table of masks stay within their memory limits."""
    rates = np.array([network.rates for network in {model.network for model in models}])
    fields = 3 + int(np.count_nonzero((rates % 1).any(axis=0)))
    lattice = models[0].L ** 2 * (n_planes(len(rates[0])) + 1) * lanes // 8
    return lattice <= _MAX_LATTICE_BYTES and (fields * lanes) ** 2 // 2 <= _MAX_TABLE_BYTES


def widths(models: Sequence[Model]) -> list[int]:
    """The widths of the packs that take these models, of one shape, in order."""
    options = [lanes for lanes in STEP_SECONDS if lanes != SCALAR and _fits(models, lanes)]
    full, rest = divmod(len(models), options[-1])
    narrowest = next(lanes for lanes in options if lanes >= rest)
    return [options[-1]] * full + min([SCALAR] * rest, [narrowest], key=step_seconds)


def step_seconds(pack_widths: Sequence[int]) -> float:
    return sum(STEP_SECONDS[width] for width in pack_widths)
