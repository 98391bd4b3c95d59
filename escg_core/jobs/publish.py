"""Copy what a reader needs to results/published: no HDF5, and large tables compressed."""

import gzip
from pathlib import Path

from escg_core.errors import EscgError
from escg_core.locations import PUBLISHED, Folder
from escg_core.plan.orders import read_order
from escg_core.store.atomic import write_atomically

COMPRESS_FROM = 500_000  # bytes
_OURS = ("figures/*.png", "supplement/*.png", "tables/*.csv*", "provenance.json")


def main(folder: Folder, order: Path) -> None:
    content = read_order(order)
    copies = {PUBLISHED / "study.yaml": content["study"].encode()}
    for name in content["files"]:
        source, target = Path(name), PUBLISHED / Path(name).relative_to(folder.root)
        try:
            data = source.read_bytes()
        except OSError as error:
            raise EscgError(f"cannot read {source}: {error.strerror}") from None
        if source.suffix == ".csv" and len(data) > COMPRESS_FROM:
            target, data = target.with_suffix(".csv.gz"), gzip.compress(data, mtime=0)
        copies[target] = data
    for target, data in copies.items():
        write_atomically(target, data)
    for stale in {path for pattern in _OURS for path in PUBLISHED.glob(pattern)} - copies.keys():
        stale.unlink()
    print(
        f"copied {len(copies)} files, {sum(map(len, copies.values())) / 1e6:.1f} MB, to {PUBLISHED}"
    )
