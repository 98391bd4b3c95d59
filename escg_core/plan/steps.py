"""The jobs that follow the simulations: tables, figures and the rest."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from escg_core.digests import code_digest, digest
from escg_core.locations import PACKAGE, Folder
from escg_core.plan import estimate
from escg_core.plan.orders import SHARED
from escg_core.plan.stages import TABLE_GROUPS
from escg_core.study.expanding.claims import runs_of
from escg_core.study.expanding.parts import parts_pooled
from escg_core.study.kinds import tables_of
from escg_core.study.parameters import DECLARED
from escg_core.study.resolved import Figure, Study

_ALWAYS = ("outcomes", "series")  # other groups of tables are made for a figure that reads them


@dataclass(frozen=True)
class Step:
    """Its outputs are current if they and its stamp exist. No date has a say in that."""

    folder: Folder
    name: str  # of its rule, or the stem of its figure
    stage: str  # the module of escg_core.jobs that does it, or "report"
    content: dict[str, Any]  # of its order: all that its outputs depend on
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    seconds: float = 0
    wanted: bool = True  # by the study. Otherwise it runs only as a target of Snakemake.

    @cached_property
    def digest(self) -> str:
        return digest(self.content)

    @property
    def order(self) -> str:
        return str(self.folder.order(self.digest))

    @property
    def stamp(self) -> str:
        return str(self.folder.stamps / self.digest)

    @property
    def log(self) -> str:
        return str(self.folder.root / "logs" / f"{self.name}.log")

    @property
    def current(self) -> bool:
        return all(Path(path).exists() for path in (self.stamp, *self.outputs))


def _plain(data: Any) -> Any:
    """Dataclasses as JSON would hold them. `asdict` takes seconds over a million seeds."""

    def members(one: Any) -> dict[str, Any]:
        return {member.name: getattr(one, member.name) for member in fields(one)}

    return json.loads(json.dumps(data, default=members))


def shared_order(study: Study, run_files: list[str]) -> dict[str, Any]:
    """What each job that reads the stored runs must know. It is large, and is written once."""
    return {
        "experiments": _plain(study.experiments),
        "files": run_files,
        "code": code_digest("tables", "store", "study/kinds") + code_digest("engine"),
    }


def plan_steps(study: Study, folder: Folder, shared: dict[str, Any], runs: int) -> dict[str, Step]:
    """By name, each after those that it depends on."""
    steps: dict[str, Step] = {}
    of_runs, files = {SHARED: digest(shared)}, shared["files"]
    provenance = str(folder.root / "provenance.json")

    def add(name: str, *given: Any, **named: Any) -> None:
        steps[name] = Step(folder, name, *given, **named)

    def tables(names: Iterable[str]) -> list[str]:
        return [str(folder.table(name)) for name in names]

    read = {name for figure in study.figures for name in tables_of(figure)}
    for group, names in TABLE_GROUPS.items():
        add(
            f"{group}_tables", "tables", of_runs | {"group": group}, files, tables(names),
            estimate.table_seconds(study, group), group in _ALWAYS or not read.isdisjoint(names),
        )  # fmt: skip
    claims = of_runs | {"claims": _plain(study.claims), "measures": code_digest("claims")}
    seconds = estimate.claim_seconds(study)
    add("claims", "claims", claims, files, tables(["claims"]), seconds, bool(study.claims))
    record = of_runs | {"name": study.name, "runs": runs, "part": study.part}
    add("provenance", "provenance", record, files, [provenance])

    made_by = {table: step.digest for step in steps.values() for table in step.outputs}
    code = digest([code_digest("figures"), repr(DECLARED)])  # the latter has the axes' labels
    for figure in study.figures:
        inputs = tables(tables_of(figure))
        data = sorted({made_by[table] for table in inputs})
        content = {"figure": _plain(figure), "code": code, "data": data}
        outputs = [str(folder.root / f"{figure.stem}.{kind}") for kind in ("png", "pdf")]
        add(figure.stem, "figure", content, inputs, outputs, estimate.figure_seconds(study, figure))

    shown = [step for step in steps.values() if step.wanted]
    page = {
        "study": [study.text, study.description, study.warnings],
        "steps": [step.digest for step in shown],
        "code": code_digest("report"),
        "layout": digest((PACKAGE / "report" / "page.html").read_text("utf-8")),
    }
    inputs = [path for step in shown for path in step.outputs]
    add("report", "report", page, inputs, [str(folder.report)], estimate.REPORT_SECONDS)
    return steps


def _to_publish(study: Study, figures: Iterable[Figure]) -> list[str]:
    """Paths below a folder of results. The tables are those that `figures` read."""
    read = {name for figure in figures for name in tables_of(figure)} - {"claims"}
    tables = sorted({"runs", "warnings", *read, *["claims"] * bool(study.claims)})
    pictures = (f"{figure.stem}.png" for figure in study.figures)
    return [*(f"tables/{name}.csv" for name in tables), *pictures, "provenance.json"]


def publishing_step(study: Study, whole: Study, folder: Folder) -> Step:
    """`study` is `whole`, or a part of it: see publishing.py."""
    files = _to_publish(study, whole.figures)
    content: dict[str, Any] = {"files": files, "study": study.text}
    if study.part:
        own, stems = {*whole.parts[study.part]}, {figure.stem for figure in study.figures}
        spanning = [
            figure
            for figure in whole.figures
            if (figure.kind == "claims" and study.claims)
            or (figure.stem not in stems and own & {*figure.subset.where.get("experiment", ())})
        ]
        experiments = {one.name: one for one in whole.experiments}
        pooled = [claim for claim in whole.claims if study.part in parts_pooled(claim, whole.parts)]
        content["whole"] = {
            "part": study.part,
            "parts": whole.parts,
            "experiments": [*experiments],
            "files": _to_publish(whole, whole.figures),
            "claims": [(c.number, c.subset.where["attacker"][0], c.claim) for c in whole.claims],
            "pooled": _plain([(claim, runs_of(claim, experiments).points) for claim in pooled]),
            "figures": _plain(spanning),
        }
    inputs = [str(folder.root / name) for name in files]
    return Step(folder, "publish", "publish", content, inputs, wanted=False)
