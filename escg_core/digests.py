"""Short digests of data and of code. They name runs and jobs, and tell what has changed."""

import ast
import hashlib
import json
from functools import cache
from typing import Any

from escg_core.engine.batch import Recording
from escg_core.engine.model import Model, identity
from escg_core.locations import PACKAGE

DIGEST_PATTERN = "[0-9a-f]{16}"


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def run_key(model: Model, recording: Recording) -> str:
    """With the seed and the length, this identifies a stored run."""
    kept = [recording.every, recording.snapshots, recording.stop_when_settled]
    return digest([identity(model), kept])


def _syntax(node: Any) -> Any:
    """A syntax tree without docstrings or empty fields, which is the same in every Python."""
    if isinstance(node, list):
        return [
            _syntax(item)
            for item in node
            if not (isinstance(item, ast.Expr) and isinstance(item.value, ast.Constant))
        ]
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = {name: _syntax(v) for name, v in ast.iter_fields(node) if v is not None}
    return [type(node).__name__, {name: v for name, v in fields.items() if v != []}]


@cache
def code_digest(*packages: str) -> str:
    """Of the code in these subpackages. Comments, docstrings, layout and dates do not count."""
    paths = sorted(path for name in packages for path in (PACKAGE / name).rglob("[!.]*.py"))
    return digest(
        {p.relative_to(PACKAGE).as_posix(): _syntax(ast.parse(p.read_bytes())) for p in paths}
    )


def engine_digest() -> str:
    return code_digest("engine")
