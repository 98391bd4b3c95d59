"""A model: everything that determines a run, except the seed."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from escg_core.engine import checks
from escg_core.engine.network import Network
from escg_core.errors import InputError

EMPTY = -1
MAX_L = 4096
MAX_RATE = 10**12  # far beyond the point where the rarer actions round to zero

STEPS = ("oes", "res")
BOUNDARIES = ("no-flux", "periodic")
# The (dx, dy) of each neighbour. Their order is part of the random stream.
NEIGHBOURHOODS = {
    "von-neumann": ((1, 0), (-1, 0), (0, 1), (0, -1)),
    "moore": ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)),
}
SCALARS = ("step", "L", "M", "mu", "sigma", "neighbourhood", "boundary", "vacancies")

Lattice = NDArray[np.int8]


class Shape(NamedTuple):
    """What models must have in common to be advanced side by side."""

    L: int
    neighbourhood: str
    boundary: str
    n_species: int


@dataclass(frozen=True, kw_only=True)
class Model:
    """One point of a sweep.

    Args:
        step: "oes" (one action per elementary step) or "res" (up to three).
        L: Side of the square lattice.
        M: Mobility. The movement parameter is epsilon = 2 M L².
        network: Who beats whom.
        mu: Competition: a relative rate in OES, a probability in RES.
        sigma: Reproduction, likewise.
        neighbourhood: "von-neumann" or "moore".
        boundary: "no-flux" or "periodic".
        vacancies: Share of the cells that start empty.
        lattice: An L×L starting lattice (-1 for empty), in place of a random one.
    """

    step: str
    L: int
    M: float
    network: Network
    mu: float = 1.0
    sigma: float = 1.0
    neighbourhood: str = "von-neumann"
    boundary: str = "no-flux"
    vacancies: float = 0.0
    lattice: Lattice | None = field(default=None, compare=False, repr=False)
    _lattice_digest: str = field(default="", init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.network, Network):
            raise InputError(f"network must be a Network, not {self.network!r}")
        step = checks.choice("step", self.step, STEPS)
        top, suffix = (1, " (a probability in RES)") if step == "res" else (MAX_RATE, "")
        self._set(
            step=step,
            L=checks.whole("L", self.L, 2, MAX_L),
            M=checks.number("M", self.M, 0, MAX_RATE),
            mu=checks.number("mu" + suffix, self.mu, 0, top),
            sigma=checks.number("sigma" + suffix, self.sigma, 0, top),
            neighbourhood=checks.choice("neighbourhood", self.neighbourhood, [*NEIGHBOURHOODS]),
            boundary=checks.choice("boundary", self.boundary, BOUNDARIES),
            vacancies=checks.number("vacancies", self.vacancies, 0, 1),
        )
        if step == "oes" and self.mu + self.sigma + self.M == 0:
            raise InputError("OES needs at least one of mu, sigma and M above 0")
        if self.lattice is not None:
            lattice = self._checked_lattice()
            self._set(lattice=lattice, _lattice_digest=hashlib.sha256(lattice.data).hexdigest())

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _checked_lattice(self) -> Lattice:
        if self.vacancies:
            raise InputError("give either vacancies or a lattice, not both")
        try:
            given = np.asarray(self.lattice)
        except ValueError:
            raise InputError("the rows of lattice differ in length") from None
        if given.shape != (self.L, self.L):
            raise InputError(f"lattice must have shape ({self.L}, {self.L}), not {given.shape}")
        n = self.network.n_species
        if given.dtype.kind not in "iuf" or not np.isin(given, np.arange(EMPTY, n)).all():
            raise InputError(f"lattice may hold only -1 (empty) and the species 0 to {n - 1}")
        lattice = given.astype(np.int8, order="C")
        lattice.flags.writeable = False
        return lattice

    @property
    def epsilon(self) -> float:
        """The movement parameter 2 M L², which RES caps at 1."""
        epsilon = 2 * self.M * self.L**2
        return min(epsilon, 1.0) if self.step == "res" else epsilon


def shape_of(model: Model) -> Shape:
    return Shape(model.L, model.neighbourhood, model.boundary, model.network.n_species)


def identity(model: Model) -> list[Any]:
    """The model as plain values that are equal exactly when two models are."""
    scalars = [getattr(model, name) for name in SCALARS]
    return [*scalars, model.network.rates.tolist(), model._lattice_digest]


def mobility_is_inert(model: Model) -> bool:
    """Whether every unlike pair ends its step as two copies, so that a swap exchanges equals."""
    if not (model.step == "res" and model.mu == model.sigma == 1):
        return False
    rates = model.network.rates
    return bool((rates + rates.T + np.eye(len(rates)) == 1).all())


def mobility_cap(model: Model) -> float:
    """The mobility above which nothing changes: M_max = 1 / 2L² in RES, none in OES."""
    return 1 / (2 * model.L**2) if model.step == "res" else np.inf


def canonical(model: Model) -> Model:
    """One representative of all the models that provably give the same run as this one."""
    mobility = 0.0 if mobility_is_inert(model) else min(model.M, mobility_cap(model))
    return model if mobility == model.M else replace(model, M=mobility)
