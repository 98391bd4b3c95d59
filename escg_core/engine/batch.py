"""The record of a batch: runs of one shape and one seed, finished or in progress."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from escg_core.engine.model import Model
from escg_core.engine.stream import initial_lattice, initial_state

SURVIVED = -1  # the extinction time of a species that is still alive
MAX_MCS = 10**12
MAX_SEED = 2**63 - 1

_PER_DECADE = 30


def log_times(mcs: int) -> NDArray[np.int64]:
    """0, about 35 round times in each decade, and `mcs`. A longer run samples all but the last."""
    spaced = {round(10 ** (1 + k / _PER_DECADE)) for k in range(_PER_DECADE)}
    mantissas = spaced | {*range(10, 100, 10)}
    times = {m * 10**decade for m in mantissas for decade in range(len(str(mcs)))}
    return np.array(sorted({t for t in (*range(10), *times, mcs) if t <= mcs}))


@dataclass(frozen=True)
class Recording:
    """What a run keeps, besides its log-spaced headcounts, extremes and last lattice."""

    every: int | None = None  # headcounts at each multiple of this MCS too
    snapshots: tuple[int, ...] = ()  # lattices and headcounts at these MCS, in rising order
    # Whether a run stops as soon as its headcounts can no longer change, though its cells still
    # move. Its lattice is then that of the MCS at which it stopped.
    stop_when_settled: bool = False

    def times(self, mcs: int) -> NDArray[np.int64]:
        regular = np.arange(0, mcs, self.every or mcs + 1)
        return np.union1d(np.union1d(log_times(mcs), regular), [0, *self.snapshots_until(mcs)])

    def snapshots_until(self, mcs: int) -> list[int]:
        return [t for t in self.snapshots if t <= mcs]


@dataclass
class Batch:
    """Every array has the model as its first axis."""

    models: Sequence[Model]
    seed: int
    recording: Recording
    times: NDArray[np.int64]  # [time]; the last is the length of the runs
    reached: NDArray[np.int64]  # the MCS up to which the record is complete
    counts: NDArray[np.int32]  # [model, time, species]
    minimum: NDArray[np.int32]  # [model, species], over every MCS
    maximum: NDArray[np.int32]
    extinction: NDArray[np.int64]  # [model, species]: first MCS with no individual, or SURVIVED
    lattice: NDArray[np.int8]  # [model, y, x]
    lattice_mcs: NDArray[np.int64]  # the MCS that `lattice` shows
    stream: NDArray[np.uint64]  # [model, word, generator]; 0 once a run needs no more steps
    snapshots: NDArray[np.int8]  # [model, snapshot, y, x]

    @classmethod
    def start(cls, models: Sequence[Model], seed: int, mcs: int, recording: Recording) -> Batch:
        """The runs at MCS 0."""
        n, L, n_species = len(models), models[0].L, models[0].network.n_species
        times = recording.times(mcs)
        lattices = np.empty((n, L, L), np.int8)
        counts = np.zeros((n, len(times), n_species), np.int32)
        first_with: dict[float, int] = {}
        for k, model in enumerate(models):
            twin = first_with.setdefault(model.vacancies, k) if model.lattice is None else k
            lattices[k] = initial_lattice(model, seed) if twin == k else lattices[twin]
            counts[k, 0] = headcounts(lattices[k], n_species) if twin == k else counts[twin, 0]
        snapshots = np.zeros((n, len(recording.snapshots_until(mcs)), L, L), np.int8)
        if 0 in recording.snapshots:
            snapshots[:, 0] = lattices
        return cls(
            models, seed, recording, times,
            reached=np.zeros(n, np.int64),
            counts=counts,
            minimum=counts[:, 0].copy(),
            maximum=counts[:, 0].copy(),
            extinction=np.where(counts[:, 0] == 0, 0, SURVIVED),
            lattice=lattices,
            lattice_mcs=np.zeros(n, np.int64),
            stream=np.tile(initial_state(seed), (n, 1, 1)),
            snapshots=snapshots,
        )  # fmt: skip

    @property
    def mcs(self) -> int:
        return int(self.times[-1])

    def adopt(self, k: int, earlier: Batch, j: int) -> None:
        """Let run k go on from run j of a batch that has the same recording and is no longer."""
        _, here, there = np.intersect1d(self.times, earlier.times, return_indices=True)
        self.counts[k, here] = earlier.counts[j, there]
        self.snapshots[k, : earlier.snapshots.shape[1]] = earlier.snapshots[j]
        for name in ARRAYS:
            if name not in ("counts", "snapshots"):
                getattr(self, name)[k] = getattr(earlier, name)[j]

    def record(self, runs: NDArray[np.intp], now: int, counts: NDArray[np.int32]) -> None:
        """Take in the headcounts [time, species, run] that follow MCS `now`."""
        stop = now + len(counts)
        sampled = slice(*np.searchsorted(self.times, [now, stop], side="right"))
        self.counts[runs, sampled] = counts[self.times[sampled] - now - 1].transpose(2, 0, 1)
        self.minimum[runs] = np.minimum(self.minimum[runs], counts.min(axis=0).T)
        self.maximum[runs] = np.maximum(self.maximum[runs], counts.max(axis=0).T)
        for run, species in np.argwhere((counts[-1].T == 0) & (self.extinction[runs] == SURVIVED)):
            self.extinction[runs[run], species] = now + 1 + np.argmin(counts[:, species, run])
        self.reached[runs] = stop


ARRAYS = (
    "reached", "counts", "minimum", "maximum", "extinction",
    "lattice", "lattice_mcs", "stream", "snapshots",
)  # fmt: skip


def headcounts(lattice: NDArray[np.int8], n_species: int) -> list[int]:
    return [int(np.count_nonzero(lattice == species)) for species in range(n_species)]
