"""Orders: small JSON files that tell a job all it needs, each named by a digest of its content.

A job reads its order and never the study file, so editing a study cannot reach queued jobs.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from escg_core.digests import digest, engine_digest
from escg_core.errors import StoreError
from escg_core.locations import Folder
from escg_core.plan.job import Job
from escg_core.store.atomic import write_atomically
from escg_core.store.catalogue import open_checkpoint


def write_order(path: Path, content: Any) -> None:
    write_atomically(path, json.dumps(content).encode())


def _altered(path: Path) -> StoreError:
    return StoreError(f"{path} is missing or was altered. Run the study again, which rewrites it.")


def read_order(path: Path) -> Any:
    with suppress(OSError, ValueError):
        content = json.loads(path.read_bytes())
        if digest(content) == path.stem:
            return content
    raise _altered(path)


def read_job(path: Path) -> Job:
    with suppress(OSError, ValueError, LookupError, TypeError):
        job = Job.from_json(json.loads(path.read_bytes()))
        if job.name == path.stem:
            return job
    raise _altered(path)


def checkpointed_jobs(folder: Folder) -> Iterator[Job]:
    """The unfinished jobs of this engine that have a checkpoint, and an intact order."""
    pattern = folder.checkpoint("[!.]*")
    for path in sorted(pattern.parent.glob(pattern.name)):
        try:
            job = read_job(folder.order(path.stem))
        except StoreError:
            continue
        if job.engine == engine_digest() and not folder.result(job.engine, job.name).exists():
            open_checkpoint(path)
            yield job
