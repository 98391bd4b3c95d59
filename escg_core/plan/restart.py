"""Let a workflow start again after it was killed, with no --unlock or --rerun-incomplete."""

import errno
import fcntl
import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from escg_core.errors import StoreError


def forgive_kills(workflow: Any) -> None:
    """Turn off Snakemake's lock files and its marks on incomplete outputs.

    Both outlive a killed process. Neither is needed, as every file here is written whole or not
    at all. Snakemake makes these settings after it has read the Snakefile, hence the wrapper.
    """
    execute = workflow.execute

    def forgiving(*arguments: Any, **options: Any) -> Any:
        workflow.execution_settings.lock = False
        workflow.execution_settings.ignore_incomplete = True
        return execute(*arguments, **options)

    workflow.execute = forgiving


def occupy(folder: Path) -> ExitStack:
    """Lock the folder, if the file system can, until the result is closed or this process ends.

    Without a lock, two workflows at once would repeat each other's work, but spoil nothing.
    """
    lock = ExitStack()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno == errno.EWOULDBLOCK:
            raise StoreError(
                f"another workflow is running in {folder}. Wait for it to end, or stop it."
            ) from None
    return lock
