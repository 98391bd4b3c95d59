"""Advance a batch in short stretches, retiring settled runs and repacking the rest."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from escg_core.engine import packing
from escg_core.engine.actions import actions_of
from escg_core.engine.batch import Batch, headcounts
from escg_core.engine.interrupts import interrupts_deferred
from escg_core.engine.lanes.pack import LanePack
from escg_core.engine.model import Model
from escg_core.engine.scalar import ScalarPack

# Runs are retired only at multiples of this MCS, so that the time does not depend on how a run
# was packed or interrupted.
RETIRE_EVERY = 500
STRETCH_STEPS = 8_000_000  # elementary steps between chances to interrupt: about 0.1 s
REPACK_SECONDS = 2.0  # what a narrower packing must save, to pay for its compilation


class _Seats(NamedTuple):
    pack: ScalarPack | LanePack
    width: int
    runs: NDArray[np.intp]  # the run in each lane, including those that have since retired


class Simulation:
    """Call `advance` until `done`. The batch's lattices are current after `flush`, and at the end.

    Runs may have reached different times. Those furthest behind go first, and are packed with the
    others when they catch up.
    """

    def __init__(
        self, batch: Batch, widths: Callable[[Sequence[Model]], list[int]] = packing.widths
    ) -> None:
        self.batch, self._widths = batch, widths
        self._seats: list[_Seats] = []
        self._moving = np.zeros(len(batch.models), bool)  # in a pack, and still wanted there
        n_species = batch.counts.shape[2]
        self._counts = batch.counts[:, 0].copy()
        for k in np.flatnonzero(batch.reached).tolist():
            self._counts[k] = headcounts(batch.lattice[k], n_species)
        actions = [actions_of(model) for model in batch.models]
        self._breeds = np.array([bool(a.breed) for a in actions])
        self._moves = np.array([bool(a.move) for a in actions])
        self._kills = np.zeros((len(actions), n_species, n_species), bool)
        for k, model in enumerate(batch.models):
            rates = model.network.rates
            for rate in np.unique(rates):
                self._kills[k, rates == rate] = bool(actions[k].kill(rate))
        # A stored run that had settled needs no steps to grow longer.
        self._finish(np.flatnonzero(~batch.stream.any(axis=(1, 2))))

    @property
    def done(self) -> bool:
        return bool((self.batch.reached == self.batch.mcs).all())

    def advance(self) -> None:
        batch = self.batch
        now = int(batch.reached.min())
        if now % RETIRE_EVERY == 0:
            self._retire(np.flatnonzero(batch.reached == now), now)
        due = np.flatnonzero(batch.reached == now)
        if not len(due):
            return
        self._seat(due, now)
        stop = self._next_stop(now)
        for pack, _, runs in self._seats:
            with interrupts_deferred():
                counts = pack.advance(stop - now)
            if not self._moving[runs].all():
                counts, runs = counts[:, :, self._moving[runs]], runs[self._moving[runs]]
            batch.record(runs, now, counts)
            self._counts[runs] = counts[-1].T
        if stop == batch.mcs or stop in batch.recording.snapshots:
            self.flush()
        if stop in batch.recording.snapshots:
            batch.snapshots[due, batch.recording.snapshots.index(stop)] = batch.lattice[due]

    def flush(self, chosen: NDArray[np.intp] | None = None) -> None:
        """Bring the lattices and streams of the batch, or of some of its runs, up to date."""
        batch = self.batch
        for pack, _, runs in self._seats:
            stale = self._moving[runs] & (batch.lattice_mcs[runs] != batch.reached[runs])
            lanes = np.flatnonzero(stale if chosen is None else stale & np.isin(runs, chosen))
            if len(lanes):
                pack.read(lanes.tolist(), [batch.lattice[k] for k in runs[lanes]])
                batch.stream[runs[lanes]] = pack.stream
                batch.lattice_mcs[runs[lanes]] = batch.reached[runs[lanes]]

    def _next_stop(self, now: int) -> int:
        batch = self.batch
        stretch = max(1, STRETCH_STEPS // (batch.lattice[0].size * len(self._seats)))
        events = [batch.mcs, *batch.recording.snapshots, *np.unique(batch.reached).tolist()]
        next_check = now - now % RETIRE_EVERY + RETIRE_EVERY
        return min(now + stretch, next_check, *(t for t in events if t > now))

    def _seat(self, due: NDArray[np.intp], now: int) -> None:
        """Put the runs that are due into packs, unless the present packs serve well enough."""
        batch = self.batch
        seated = self._moving[due].all()
        if seated and now % RETIRE_EVERY:
            return
        widths = self._widths([batch.models[k] for k in due])
        saving = packing.step_seconds([s.width for s in self._seats]) - packing.step_seconds(widths)
        if seated and saving * (batch.mcs - now) * batch.lattice[0].size <= REPACK_SECONDS:
            return
        self.flush()
        self._seats = []
        for width, runs in zip(widths, np.split(due, np.cumsum(widths)), strict=False):
            models, lattices = [batch.models[k] for k in runs], [batch.lattice[k] for k in runs]
            stream = batch.stream[runs[0]]
            pack = (
                ScalarPack(models[0], lattices[0], stream)
                if width == packing.SCALAR
                else LanePack(models, lattices, stream, width)
            )
            self._seats.append(_Seats(pack, width, runs))
        self._moving[due] = True

    def _frozen(self, runs: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Of settled runs, those in which no cell can change either."""
        counts, cells = self._counts[runs], self.batch.lattice[0].size
        frozen: NDArray[np.bool_] = ~self._moves[runs] | np.isin(counts.max(axis=1), (0, cells))
        return frozen

    def _retire(self, runs: NDArray[np.intp], now: int) -> None:
        """Finish the runs in which nobody can be killed or born, if their lattices allow it."""
        batch = self.batch
        alive, occupied = self._counts[runs] > 0, self._counts[runs].sum(axis=1)
        deaths = (self._kills[runs] & alive[:, :, None] & alive[:, None, :]).any(axis=(1, 2))
        births = self._breeds[runs] & (occupied > 0) & (occupied < batch.lattice[0].size)
        settled = runs[~deaths & ~births]
        recording = batch.recording
        if not recording.stop_when_settled or now < max(recording.snapshots, default=0):
            settled = settled[self._frozen(settled)]
        if len(settled):
            self.flush(settled)
            self._finish(settled)
            self._seats = [seats for seats in self._seats if self._moving[seats.runs].any()]

    def _finish(self, runs: NDArray[np.intp]) -> None:
        """Complete the record of settled runs without further steps."""
        batch = self.batch
        snapshot_times = np.array(batch.recording.snapshots_until(batch.mcs))
        for k in runs:
            batch.counts[k, batch.times > batch.reached[k]] = self._counts[k]
            batch.snapshots[k, snapshot_times > batch.reached[k]] = batch.lattice[k]
        batch.lattice_mcs[runs[self._frozen(runs)]] = batch.mcs
        batch.reached[runs], batch.stream[runs], self._moving[runs] = batch.mcs, 0, False
