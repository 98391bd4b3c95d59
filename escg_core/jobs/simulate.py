"""The simulation worker: carry out one job, checkpointing on a timer."""

import os
import platform
import shutil
import signal
import time
from collections.abc import Sequence
from pathlib import Path

from escg_core.digests import engine_digest
from escg_core.engine.batch import Batch
from escg_core.engine.simulation import Simulation
from escg_core.errors import EscgError
from escg_core.locations import Folder
from escg_core.plan.job import Job
from escg_core.plan.orders import read_job
from escg_core.store.atomic import replacing
from escg_core.store.catalogue import open_checkpoint, open_result
from escg_core.store.read import RunFile
from escg_core.store.write import write_runs

REPORT_SECONDS = 3


def _log(message: str) -> None:
    print(time.strftime("%Y-%m-%d %H:%M:%S"), message, flush=True)


def _start(job: Job, seed: int, sources: Sequence[RunFile]) -> Batch:
    """The batch of one seed, as far as shorter stored runs take it."""
    batch = Batch.start(job.models, seed, job.mcs, job.recording)
    position = {key: k for k, key in enumerate(job.keys)}
    for file in sorted(sources, key=lambda file: file.mcs):
        if seed in file.seeds and file.mcs < job.mcs and position.keys() & file.keys:
            earlier = file.batch(seed)
            for j, key in enumerate(file.keys):
                if key in position:
                    batch.adopt(position[key], earlier, j)
    if furthest := batch.reached.max():
        _log(f"seed {seed} continues from MCS {furthest}")
    return batch


class _Worker:
    def __init__(self, job: Job, checkpoint: Path) -> None:
        self.job, self.checkpoint = job, checkpoint
        self.batches: list[Batch] = []
        self.earlier_seconds = 0.0
        if checkpoint.exists():
            saved = open_checkpoint(checkpoint)
            self.batches = [saved.batch(seed) for seed in saved.seeds]
            self.earlier_seconds = saved.core_seconds
            _log(f"resuming from {checkpoint}")
        self.saved_at = self.reported_at = time.monotonic()
        self.stop_signal = 0
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda number, _: setattr(self, "stop_signal", number))

    def save(self) -> None:
        seconds = self.earlier_seconds + time.process_time()
        write_runs(self.checkpoint, self.batches, self.job.engine, self.job.name, seconds)
        self.saved_at = time.monotonic()

    def report(self) -> None:
        job, batch = self.job, self.batches[-1]
        now = int(batch.reached.min())
        within = max(0, now - job.start) / (job.mcs - job.start)
        share = (len(self.batches) - 1 + within) / len(job.seeds)
        _log(f"progress {share:.1%}: seed {batch.seed}, MCS {now} of {job.mcs}")
        self.reported_at = time.monotonic()

    def finish(self, batch: Batch) -> None:
        simulation = Simulation(batch)
        while not simulation.done:
            simulation.advance()
            if self.stop_signal or time.monotonic() - self.saved_at >= self.job.checkpoint_seconds:
                simulation.flush()
                self.save()
            if self.stop_signal:
                _log(f"stopped by {signal.Signals(self.stop_signal).name}; checkpoint written")
                raise SystemExit(128 + self.stop_signal)
            if time.monotonic() - self.reported_at >= REPORT_SECONDS:
                self.report()

    def run(self) -> None:
        sources = [open_result(Path(path)) for path in self.job.sources]
        if self.batches:
            self.report()
            self.finish(self.batches[-1])
        for seed in self.job.seeds[len(self.batches) :]:
            self.batches.append(_start(self.job, seed, sources))
            self.finish(self.batches[-1])
        self.save()
        self.report()


def main(folder: Folder, order: Path) -> None:
    job = read_job(order)
    if job.engine != engine_digest():
        raise EscgError(
            f"the engine's code changed after job {job.name} was planned, so nothing was stored. "
            "Run the study again."
        )
    result, checkpoint = folder.result(job.engine, job.name), folder.checkpoint(job.name)
    _log(f"{len(job.models)} models x {len(job.seeds)} seeds x {job.mcs} MCS on {platform.node()}")
    if not result.exists():
        _Worker(job, checkpoint).run()
        # Snakemake deletes the output of a job that it takes to have failed. The finished
        # checkpoint therefore stays, as a second name of the file, until the workflow ends.
        with replacing(result) as temporary:
            try:
                os.link(checkpoint, temporary)
            except OSError:
                shutil.copyfile(checkpoint, temporary)
    open_result(result)
    _log(f"finished {result}")
