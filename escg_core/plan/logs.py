"""What the log of a job tells of it."""

import re
from contextlib import suppress
from pathlib import Path

_ENDING_BYTES = 8192


def ending(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _ENDING_BYTES))
        return file.read().decode(errors="replace").strip()
    return ""


def progress(log: Path) -> float:
    """The share of a simulation job that was done when it last said so."""
    found = re.findall(r"progress ([\d.]+)%", ending(log))
    return float(found[-1]) / 100 if found else 0.0


def last_words(log: Path) -> str:
    """An exception's, or else the last line, unless that is of a job that was going well."""
    text = ending(log)
    line = [text.rpartition("\n")[2], *re.findall(r"\w+Error: .+", text)][-1].strip()
    return "" if " progress " in line else line


def was_stopped(log: Path) -> bool:
    return "stopped by SIG" in last_words(log)


def error_in(log: Path) -> str:
    """The job's own account of its failure, if it lived to give one."""
    _, found, cause = f"\n{ending(log)}".rpartition("\nerror: ")
    return cause if found else ""
