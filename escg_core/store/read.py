"""Read a file of runs. Whatever is wrong with it becomes a message that names it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from escg_core.engine.batch import ARRAYS, Batch, Recording
from escg_core.engine.model import SCALARS, Model
from escg_core.engine.network import Network
from escg_core.errors import StoreError
from escg_core.store.write import FORMAT, FORMAT_VERSION


def damaged(path: Path, cause: str) -> StoreError:
    return StoreError(
        f"{path} {cause}. Restore it from a backup, or move it out of the results folder and "
        "run again, which simulates whatever is then missing."
    )


def recording_from_json(data: dict[str, Any]) -> Recording:
    return Recording(data["every"], tuple(data["snapshots"]), data["stop_when_settled"])


class RunFile:
    """The header of a file of runs, and access to its arrays."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            attrs = {k: v.decode() if isinstance(v, bytes) else v for k, v in file.attrs.items()}
            if str(attrs.get("format")) != FORMAT:
                raise damaged(path, "is an HDF5 file, but not one of escg's")
            if int(attrs["format_version"]) > FORMAT_VERSION:
                raise StoreError(
                    f"{path} has format version {attrs['format_version']}, and this escg reads "
                    f"up to {FORMAT_VERSION}. Upgrade escg."
                )
            self.job, self.engine = str(attrs["job"]), str(attrs["engine"])
            self.escg_version = str(attrs["escg_version"])
            self.mcs, self.core_seconds = int(attrs["mcs"]), float(attrs["core_seconds"])
            self.recording = recording_from_json(json.loads(attrs["recording"]))
            self.seeds: list[int] = file["seed"][:].tolist()
            self.keys: list[str] = file["models/key"][:].astype(str).tolist()
            self.rows = {seed: row for row, seed in enumerate(self.seeds)}
            self.columns = {key: column for column, key in enumerate(self.keys)}
            self.finished = bool((file["reached"][:] == self.mcs).all())

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        try:
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except (FileNotFoundError, PermissionError) as error:
            state = "is missing" if isinstance(error, FileNotFoundError) else "is not readable"
            raise StoreError(f"{self.path} {state}. Mend that, or run the study again.") from None
        except (OSError, KeyError, ValueError, RuntimeError) as error:
            raise damaged(self.path, f"is truncated, damaged or not HDF5 ({error})") from None

    def read(self, name: str, where: Any = ()) -> Any:
        """A dataset, or a slice of it."""
        with self._open() as file:
            return file[name][where]

    def bytes_per_seed(self, name: str) -> int:
        with self._open() as file:
            return int(file[name].nbytes) // len(self.seeds)

    def models(self) -> list[Model]:
        with self._open() as file:
            columns = {name: file[f"models/{name}"][:].tolist() for name in SCALARS}
            rates = file["models/rates"][:]
            given = {int(k): data[:] for k, data in file.get("models/lattice", {}).items()}

        def scalars(k: int) -> dict[str, Any]:
            values = {name: column[k] for name, column in columns.items()}
            return {name: v.decode() if isinstance(v, bytes) else v for name, v in values.items()}

        return [
            Model(network=Network.from_matrix(matrix), lattice=given.get(k), **scalars(k))
            for k, matrix in enumerate(rates)
        ]

    def batch(self, seed: int) -> Batch:
        models, row = self.models(), self.rows[seed]
        with self._open() as file:
            arrays = {name: file[name][row] for name in ARRAYS}
            return Batch(models, seed, self.recording, file["time"][:], **arrays)
