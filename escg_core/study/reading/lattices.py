"""Starting lattices from files."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from escg_core.engine.model import EMPTY, Lattice
from escg_core.engine.network import MAX_SPECIES
from escg_core.errors import InputError
from escg_core.study.reading import values
from escg_core.study.reading.blocks import Block, blocks
from escg_core.study.reading.cells import Row, is_number, number, read_rows
from escg_core.study.reading.keys import spelt_keys
from escg_core.words import counted

MAX_LATTICE_BYTES = 64 << 20

_STATES = frozenset(range(EMPTY, MAX_SPECIES))
_TIME = re.compile(r"(?i)(?:mcs|t|time|step)\W*?(\d+)")


def _frames(rows: list[Row], sides: tuple[int, ...]) -> list[Block]:
    if len(sides) == 1:
        filled = [row for row in rows if row.cells]
        if all(len(row.cells) == 1 for row in filled):  # a column, perhaps under a title
            column = [row.cells[0] for row in filled[1 - is_number(filled[0].cells[0]) :]]
            return [Block([Row(filled[0].line, column)], [])]
    height = math.prod(sides[:-1])
    found = blocks(rows, (height, sides[-1]))
    if len(sides) == 3 and all(block.shape == sides[1:] for block in found):  # slice by slice
        cubes = (found[k : k + sides[0]] for k in range(0, len(found), sides[0]))
        return [
            Block([row for part in cube for row in part.rows], cube[0].header) for cube in cubes
        ]
    if len(sides) == 1 and len(found) == 1 and found[0].shape[1] == sides[0]:  # a row for each time
        return [Block([row], []) for row in found[0].rows]
    return found


def _chosen(path: Path, frames: list[Block], given: dict[str, Any]) -> Block:
    titles = [_TIME.fullmatch(" ".join(frame.header)) for frame in frames]
    times = [int(title[1]) for title in titles if title]
    timed = len({*times}) == len(frames)
    held = counted(len(frames), "frame")
    held += f", at MCS {values.abridged([f'{t}' for t in times])}" if timed else ""
    if "mcs" in given:
        if not timed or (time := values.integer(given["mcs"])) not in times:
            raise InputError(f"{path} has no frame titled MCS {given['mcs']}; it holds {held}")
        return frames[times.index(time)]
    if "frame" not in given and len(frames) > 1:
        raise InputError(
            f"{path} holds {held}; say which, as in {{file: {path.name}, frame: last}}"
            + (f" or {{file: {path.name}, mcs: {times[1]}}}" if timed else "")
        )
    typed = str(given.get("frame", 1)).lower()
    which = {"first": 1, "last": len(frames)}.get(typed) or values.integer(typed)
    if not 1 <= which <= len(frames):
        raise InputError(f"{path} has no frame {which}; it holds {held}; frames count from 1")
    return frames[which - 1]


def read_lattice(spec: Any, folder: Path, sides: tuple[int, ...]) -> Lattice:
    """Species numbers, with -1 for an empty cell, in the shape `sides`.

    Args:
        spec: The name of a file in `folder`; or a mapping with `file`, and `frame` or `mcs`.
    """
    given = spelt_keys(spec if isinstance(spec, dict) else {"file": spec}, ("file", "frame", "mcs"))
    if "file" not in given or len(given) > 2:
        raise InputError("expected a file, {file: NAME, frame: 2} or {file: NAME, mcs: 5000}")
    path = values.path(given["file"], folder)
    rows = read_rows(path, MAX_LATTICE_BYTES)
    if not any(row.cells for row in rows) or not (frames := _frames(rows, sides)):
        raise InputError(f"{path} holds no matrix of numbers")
    frame = _chosen(path, frames, given)
    height, width = frame.shape
    for line, cells in frame.rows:
        if len(cells) != width:
            raise InputError(f"{path}, line {line}: {len(cells)} values, where others have {width}")
        if bad := sorted(cell for cell in {*cells} if number(cell) not in _STATES):
            found = repr(bad[0]) if bad[0] else "a blank"
            raise InputError(
                f"{path}, line {line}: expected a species' number, or -1 for empty, not {found}"
            )
    if (height, width) != (math.prod(sides[:-1]), sides[-1]):
        raise InputError(
            f"{path} has {height} rows of {width} cells, but the lattice is "
            f"{' × '.join(map(str, sides))}"
        )
    return np.array([[*map(number, row.cells)] for row in frame.rows], np.int8).reshape(sides)
