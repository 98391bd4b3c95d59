"""Run one job of the workflow. Each stage is a module here with a `main(folder, order)`."""

import sys
from importlib import import_module
from pathlib import Path

from escg_core.errors import EscgError
from escg_core.locations import Folder

if __name__ == "__main__":
    stage, order = sys.argv[1:]
    try:
        # Only the stage's own imports are paid for: numba, pandas or matplotlib.
        main = import_module(f"escg_core.jobs.{stage}").main
        main(Folder(Path(order).parents[1]), Path(order))
    except EscgError as error:
        sys.exit(f"error: {error}")
