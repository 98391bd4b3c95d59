"""Write batches of runs as an HDF5 file. Results and checkpoints have the same layout."""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from escg_core import __version__
from escg_core.digests import run_key
from escg_core.engine.batch import ARRAYS, Batch
from escg_core.engine.model import SCALARS
from escg_core.store.atomic import write_atomically

FORMAT = "escg-runs"
FORMAT_VERSION = 1

# The axes of each array after [seed, model].
_AXES = {
    "counts": ("time", "species"),
    "minimum": ("species",),
    "maximum": ("species",),
    "extinction": ("species",),
    "lattice": ("y", "x"),
    "stream": ("word", "generator"),
    "snapshots": ("snapshot", "y", "x"),
}


def _create(file: h5py.File, name: str, axes: Sequence[str], **contents: Any) -> h5py.Dataset:
    """A compressed, checksummed dataset with named axes."""
    if "data" in contents:
        data = np.asarray(contents["data"])
        contents = {"data": data.astype("S") if data.dtype.kind == "U" else data}
    if 0 not in (contents.get("shape") or contents["data"].shape):
        contents |= {"compression": "gzip", "compression_opts": 2, "shuffle": True}
        contents |= {"fletcher32": True}
    dataset = file.create_dataset(name, **contents)
    for dimension, axis in zip(dataset.dims, axes, strict=True):
        dimension.label = axis
    return dataset


def write_runs(
    path: Path, batches: Sequence[Batch], engine: str, job: str, core_seconds: float
) -> None:
    """Store one batch per seed; all have the same models.

    The file is built in memory, so HDF5 never meets a lock or a full disk.
    """
    first, image = batches[0], io.BytesIO()
    models, recording = first.models, first.recording
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        texts = {"format": FORMAT, "escg_version": __version__, "engine": engine, "job": job}
        texts["recording"] = json.dumps(asdict(recording))
        file.attrs.update({name: np.bytes_(text) for name, text in texts.items()})
        file.attrs.update(format_version=FORMAT_VERSION, mcs=first.mcs, core_seconds=core_seconds)

        _create(file, "seed", ["seed"], data=[batch.seed for batch in batches])
        _create(file, "time", ["time"], data=first.times)
        snapshot_times = np.array(recording.snapshots_until(first.mcs), np.int64)
        _create(file, "snapshot_time", ["snapshot"], data=snapshot_times)
        _create(file, "models/key", ["model"], data=[run_key(m, recording) for m in models])
        for name in SCALARS:
            _create(file, f"models/{name}", ["model"], data=[getattr(m, name) for m in models])
        rates = [model.network.rates for model in models]
        _create(file, "models/rates", ["model", "winner", "loser"], data=rates)
        for k, model in enumerate(models):
            if model.lattice is not None:
                _create(file, f"models/lattice/{k}", ["y", "x"], data=model.lattice)

        for name in ARRAYS:
            like, axes = getattr(first, name), _AXES.get(name, ())
            layout = {"shape": (len(batches), *like.shape), "dtype": like.dtype}
            if like.size:  # a chunk is one lattice, or else one seed
                whole = like.shape[-2:] if "x" in axes else like.shape
                layout["chunks"] = (1,) * (1 + like.ndim - len(whole)) + whole
            dataset = _create(file, name, ("seed", "model", *axes), **layout)
            for row, batch in enumerate(batches if like.size else []):
                dataset[row] = getattr(batch, name)
    write_atomically(path, image.getbuffer())
