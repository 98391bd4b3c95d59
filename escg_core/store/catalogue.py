"""Which runs a set of files holds, and where."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from escg_core.locations import Folder
from escg_core.store.read import RunFile, damaged


def open_result(path: Path) -> RunFile:
    """A finished file that lies where its job put it."""
    file = RunFile(path)
    if (file.engine, file.job) != (path.parent.name, path.stem):
        raise damaged(path, f"holds the runs of another job ({file.engine}/{file.job}.h5)")
    if not file.finished:
        raise damaged(path, "holds unfinished runs")
    return file


def open_checkpoint(path: Path) -> RunFile:
    file = RunFile(path)
    if file.job != path.stem:
        raise damaged(path, f"is the checkpoint of another job ({file.job})")
    return file


def stored_files(folder: Folder, engines: Iterable[str]) -> list[RunFile]:
    return [
        open_result(path)
        for engine in engines
        for path in sorted((folder.runs / engine).glob("[!.]*.h5"))
    ]


class Catalogue:
    """Finds the file of a run. Of several that hold it, the first one added counts."""

    def __init__(self) -> None:
        self._paths: dict[int, dict[int, dict[str, Path]]] = {}  # seed, mcs, key

    def add(self, path: Path, keys: Sequence[str], seeds: Iterable[int], mcs: int) -> None:
        for seed in seeds:
            lengths = self._paths.setdefault(seed, {})
            lengths[mcs] = dict.fromkeys(keys, path) | lengths.get(mcs, {})

    def find(self, key: str, seed: int, mcs: int) -> Path | None:
        return self._paths.get(seed, {}).get(mcs, {}).get(key)

    def longest_before(self, key: str, seed: int, mcs: int) -> tuple[int, Path | None]:
        """The length and the file of the best run to continue from, or (0, None)."""
        lengths = self._paths.get(seed, {})
        length = max((t for t, paths in lengths.items() if t < mcs and key in paths), default=0)
        return length, self.find(key, seed, length)


def catalogue_of(files: Iterable[RunFile]) -> Catalogue:
    catalogue = Catalogue()
    for file in files:
        catalogue.add(file.path, file.keys, file.seeds, file.mcs)
    return catalogue
