"""`escg init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from escg_core.errors import InputError
from escg_core.locations import SHIPPED
from escg_core.store.atomic import write_atomically

_TEMPLATE = Path(__file__).with_name("study.yaml")
_PROFILE = Path("slurm", "config.yaml")


def _copy(source: Path, target: Path) -> None:
    if target.exists():
        raise InputError(f"{target} exists already, and is left as it is")
    write_atomically(target, source.read_bytes())


def init(
    file: Annotated[Path, typer.Argument(help="The study file to write.")] = Path("study.yaml"),
    slurm: Annotated[
        bool, typer.Option("--slurm", help=f"Write the cluster profile, {_PROFILE}, instead.")
    ] = False,
) -> None:
    """Write a commented study to start from."""
    if slurm:
        _copy(SHIPPED / _PROFILE, _PROFILE)
        print(f"Wrote {_PROFILE}. Name your account and partition there, if your cluster asks.")
    else:
        _copy(_TEMPLATE, file)
        print(f"Wrote {file}. Edit it, then: escg run {shlex.quote(str(file))}")
