"""`simulate`, and the `Run` that it returns for each model."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from escg_core.engine import checks
from escg_core.engine.batch import MAX_MCS, MAX_SEED, SURVIVED, Batch, Recording
from escg_core.engine.model import Lattice, Model, Shape, shape_of
from escg_core.errors import InputError

MAX_RESULT_BYTES = 16 << 30


@dataclass(frozen=True, eq=False)
class Run:
    """The outcome of one model and one seed.

    Attributes:
        times: The sampled MCS, with 0 and the last.
        counts: Headcounts [time, species].
        lattice: The final L×L species numbers, -1 for empty.
        minimum: Each species' lowest headcount, over every MCS.
        maximum: Its highest.
        extinction: The first MCS after which it had no individual, or -1 if it survived.
        snapshots: The lattices that were asked for, by MCS.
    """

    model: Model
    seed: int
    times: NDArray[np.int64] = field(repr=False)
    counts: NDArray[np.int64] = field(repr=False)
    lattice: Lattice = field(repr=False)
    minimum: NDArray[np.int64] = field(repr=False)
    maximum: NDArray[np.int64] = field(repr=False)
    extinction: NDArray[np.int64]
    snapshots: dict[int, Lattice] = field(repr=False)

    @property
    def survivors(self) -> tuple[int, ...]:
        """The species alive at the end."""
        return tuple(np.flatnonzero(self.extinction == SURVIVED).tolist())


def _run(batch: Batch, k: int) -> Run:
    counts, minimum, maximum = (
        array[k].astype(np.int64) for array in (batch.counts, batch.minimum, batch.maximum)
    )
    snapshots = dict(zip(batch.recording.snapshots, batch.snapshots[k], strict=True))
    return Run(
        batch.models[k], batch.seed, batch.times.copy(), counts,
        batch.lattice[k], minimum, maximum, batch.extinction[k], snapshots,
    )  # fmt: skip


def result_bytes(model: Model, mcs: int, recording: Recording) -> int:
    """About how much memory the record of one run takes."""
    samples = 500 + len(recording.snapshots) + mcs // (recording.every or mcs + 1)
    lattices = 1 + len(recording.snapshots)
    return lattices * model.L**2 + samples * (4 * model.network.n_species + 8)


def simulate(
    models: Iterable[Model],
    mcs: int,
    seed: int,
    *,
    every: int | None = None,
    snapshots: Iterable[int] = (),
) -> list[Run]:
    """Run each model for `mcs` Monte Carlo steps, on one core. Return one `Run` each, in order.

    A run depends on its model and the seed alone. Models of one shape are advanced together, so
    a sweep costs little more than a few single runs. They share the seed's random numbers: for
    independent replicates, call again with another seed.

    Args:
        every: Sample the headcounts at each multiple of this MCS, besides the log-spaced times.
        snapshots: Keep the lattice at these MCS.
    """
    # Importing numba takes half a second, which those who only plan or read runs are spared.
    from escg_core.engine.simulation import Simulation

    given = list(models) if isinstance(models, Iterable) else None
    if given is None or not all(isinstance(model, Model) for model in given):
        raise InputError("models must be a list of Model objects, even if there is only one")
    mcs, seed = checks.whole("mcs", mcs, 0, MAX_MCS), checks.whole("seed", seed, 0, MAX_SEED)
    recording = Recording(
        None if every is None else checks.whole("every", every, 1, MAX_MCS),
        tuple(sorted({checks.whole("a snapshot's MCS", t, 0, mcs) for t in snapshots})),
    )
    if (size := sum(result_bytes(model, mcs, recording) for model in given)) > MAX_RESULT_BYTES:
        raise InputError(
            f"the results would take {size >> 30:,} GB of memory, over the limit of "
            f"{MAX_RESULT_BYTES >> 30}; ask for fewer models, samples or snapshots at once"
        )

    groups: dict[Shape, list[int]] = {}
    for position, model in enumerate(given):
        groups.setdefault(shape_of(model), []).append(position)
    runs: dict[int, Run] = {}
    for positions in groups.values():
        batch = Batch.start([given[p] for p in positions], seed, mcs, recording)
        simulation = Simulation(batch)
        while not simulation.done:
            simulation.advance()
        runs.update((position, _run(batch, k)) for k, position in enumerate(positions))
    return [runs[position] for position in range(len(given))]
