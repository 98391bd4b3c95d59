"""A simulation job: some models of one shape, for some seeds."""

import base64
import math
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from escg_core.digests import digest, run_key
from escg_core.engine import packing
from escg_core.engine.batch import Recording
from escg_core.engine.model import SCALARS, Model
from escg_core.engine.network import Network
from escg_core.engine.run import result_bytes
from escg_core.store.read import recording_from_json

CHECKPOINT_SECONDS = 120
START_UP_SECONDS = 4
_SLOW_NODE = 3  # how much slower than the benchmark machine a node may be, on the first attempt
_FILE_BYTES = 20_000
_BASE_MB = 500  # Python, numba and HDF5


def seconds_per_mcs(models: Sequence[Model]) -> float:
    """An estimate, from the benchmark. It assumes that no run settles early."""
    L, n_species = models[0].L, models[0].network.n_species
    out_of_cache = min(2.2, max(1.0, math.sqrt(L / 200)))
    per_step = packing.step_seconds(packing.widths(models)) * out_of_cache
    return per_step * max(1.0, n_species / 5) * (L * L + 200)


def _model_to_json(model: Model) -> dict[str, Any]:
    data = {name: getattr(model, name) for name in SCALARS}
    if model.lattice is not None:
        data["lattice"] = base64.b64encode(zlib.compress(model.lattice.tobytes())).decode()
    return data | {"network": model.network.rates.tolist()}


def _model_from_json(data: dict[str, Any]) -> Model:
    given: dict[str, Any] = data | {"network": Network.from_matrix(data["network"])}
    if "lattice" in data:
        cells = zlib.decompress(base64.b64decode(data["lattice"]))
        given["lattice"] = np.frombuffer(cells, np.int8).reshape(data["L"], -1)
    return Model(**given)


@dataclass(frozen=True)
class Job:
    engine: str
    models: tuple[Model, ...]
    seeds: tuple[int, ...]
    mcs: int
    recording: Recording
    # These save work, and have no bearing on the result.
    sources: tuple[str, ...] = ()  # files with shorter runs to continue
    start: int = 0  # the MCS that all of those have reached
    checkpoint_seconds: float = CHECKPOINT_SECONDS

    @cached_property
    def keys(self) -> list[str]:
        return [run_key(model, self.recording) for model in self.models]

    @cached_property
    def name(self) -> str:
        """A digest of all that determines the result."""
        return digest([self.engine, self.keys, self.seeds, self.mcs])

    @cached_property
    def seconds(self) -> float:
        per_seed = seconds_per_mcs(self.models) * (self.mcs - self.start)
        return START_UP_SECONDS + per_seed * len(self.seeds)

    @property
    def disk_bytes(self) -> int:
        """An estimate: lattices and headcounts compress to about a sixth."""
        each = result_bytes(self.models[0], self.mcs, self.recording)
        return _FILE_BYTES + each * len(self.models) * len(self.seeds) // 6

    def runtime_minutes(self, attempt: int) -> int:
        return (5 + math.ceil(_SLOW_NODE * self.seconds / 60)) << attempt - 1

    def memory_mb(self, attempt: int) -> int:
        model = self.models[0]
        results = result_bytes(model, self.mcs, self.recording) * len(self.models) * len(self.seeds)
        lanes = sum(packing.widths(self.models))
        working = model.L**2 * (lanes * 5 // 8 + 24)  # bit planes, census and queues
        return (_BASE_MB + (3 * results + working >> 20)) * (1 + attempt) // 2

    def to_json(self) -> dict[str, Any]:
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        models = [_model_to_json(model) for model in self.models]
        return data | {"models": models, "recording": asdict(self.recording)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Job":
        given: dict[str, Any] = data | {name: tuple(data[name]) for name in ("seeds", "sources")}
        given["models"] = tuple(map(_model_from_json, data["models"]))
        given["recording"] = recording_from_json(data["recording"])
        return cls(**given)
