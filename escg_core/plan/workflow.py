"""The plan of one invocation of Snakemake: all that the rules need to know."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from escg_core.digests import DIGEST_PATTERN, code_digest, digest, engine_digest
from escg_core.errors import EscgError, InputError
from escg_core.locations import RESULTS, Folder
from escg_core.plan.batching import plan_work
from escg_core.plan.orders import write_order
from escg_core.plan.settings import Settings
from escg_core.plan.stages import TABLE_GROUPS
from escg_core.store.atomic import leftovers
from escg_core.study.kinds import KINDS
from escg_core.study.load import load_study


class Plan:
    """Reads the study and the store, and writes nothing until `start`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.study = load_study(settings.study, settings.max_seeds)
        self.folder = Folder(RESULTS / self.study.name)
        self.engines = self._engines()
        self.work = plan_work(self.study, self.folder, self.engines)
        self.jobs = {job.name: job for job in self.work.jobs}
        self.figures = {figure.stem: figure for figure in self.study.figures}
        self._orders: dict[str, Any] = {}

    @cached_property
    def stored_engines(self) -> list[str]:
        """The engines that have runs in the store, the most recently used first."""
        paths = sorted(self.folder.runs.glob("*/*.h5"), key=lambda p: -p.stat().st_mtime)
        names = dict.fromkeys(path.parent.name for path in paths)
        return [name for name in names if re.fullmatch(DIGEST_PATTERN, name)]

    def _engines(self) -> list[str]:
        """The engines whose runs count, in order of preference."""
        asked = self.settings.reuse_engines
        for engine in asked:
            if engine != "all" and engine not in self.stored_engines:
                raise InputError(
                    f"reuse_engines: {self.folder.runs} has no runs of the engine {engine}; "
                    f"it has {', '.join(self.stored_engines) or 'none at all'}"
                )
        others = self.stored_engines if "all" in asked else asked
        return list(dict.fromkeys([engine_digest(), *others, *self.study.reuse_engines]))

    @property
    def advice(self) -> str:
        """What to tell a user whose stored runs are about to be simulated again."""
        unused = [engine for engine in self.stored_engines if engine not in self.engines]
        if not (unused and self.jobs):
            return ""
        return (
            f"The engine has changed, so the runs in {self.folder.runs / unused[0]} are kept but "
            "not used. To use them, add --config reuse_engines=all (escg: --reuse-engines all)."
        )

    @cached_property
    def run_files(self) -> list[str]:
        """Every file that holds runs of the study, or will; preferred engines first."""
        paths = [file.path for file in self.work.stored]
        paths += [self.folder.result(job.engine, name) for name, job in self.jobs.items()]
        return [str(p) for p in sorted(paths, key=lambda p: (self.engines.index(p.parent.name), p))]

    def tables(self, names: Sequence[str]) -> list[str]:
        return [str(self.folder.tables / f"{name}.csv") for name in names]

    def tables_of(self, stem: str) -> list[str]:
        figure = self.figures[stem]
        return [] if "networks" in figure.options else self.tables(KINDS[figure.kind].tables)

    @property
    def targets(self) -> list[str]:
        root = self.folder.root
        files = [f"{stem}.{suffix}" for stem in self.figures for suffix in ("png", "pdf")]
        files += ["provenance.json", *(["claims.csv"] if self.study.claims else [])]
        tables = self.tables([*TABLE_GROUPS["outcomes"], *TABLE_GROUPS["series"]])
        return [*tables, *(str(root / name) for name in files)]

    def _order(self, **content: Any) -> str:
        """Register an order. Its path changes with its content, which tells Snakemake to rerun."""
        self._orders[name := digest(content)] = content
        return str(self.folder.order(name))

    @cached_property
    def _runs(self) -> dict[str, Any]:
        experiments = [asdict(experiment) for experiment in self.study.experiments]
        code = code_digest("tables", "store")
        return {"experiments": experiments, "files": self.run_files, "code": code}

    @cached_property
    def tables_order(self) -> str:
        return self._order(**self._runs)

    @cached_property
    def claims_order(self) -> str:
        claims = [asdict(claim) for claim in self.study.claims]
        return self._order(**self._runs, claims=claims, measures=code_digest("claims"))

    @cached_property
    def provenance_order(self) -> str:
        return self._order(**self._runs, name=self.study.name, runs=self.work.runs)

    @cached_property
    def figure_orders(self) -> dict[str, str]:
        code = code_digest("figures")
        return {stem: self._order(figure=asdict(f), code=code) for stem, f in self.figures.items()}

    def start(self) -> None:
        """Write the orders of every job."""
        for name, job in self.jobs.items():
            timed = replace(job, checkpoint_seconds=self.settings.checkpoint_seconds)
            write_order(self.folder.order(name), timed.to_json())
        for name, content in self._orders.items():
            write_order(self.folder.order(name), content)

    def tidy(self) -> None:
        """Remove the orders and checkpoints of jobs that have ended well."""
        spent = [self.folder.order(name) for name in self._orders]
        for path in self.folder.runs.glob("*/*.h5"):
            if (order := self.folder.order(path.stem)).exists():
                checkpoint = self.folder.checkpoint(path.stem)
                spent += [checkpoint, *leftovers(checkpoint), *leftovers(path), order]
        for path in spent:
            with suppress(OSError):
                path.unlink()

    def failures(self, since: float) -> Iterator[str]:
        """The error messages that jobs have logged."""
        for log in sorted(self.folder.root.glob("logs/**/*.log")):
            if log.stat().st_mtime >= since:
                lines = log.read_text(errors="replace").splitlines()
                yield from (line for line in lines if line.startswith("error: "))


def plan_or_exit(config: Mapping[str, Any], configfiles: Sequence[Path]) -> Plan:
    """For the Snakefile, which would wrap any exception in a traceback."""
    try:
        plan = Plan(Settings.parse(config, configfiles))
    except EscgError as error:
        sys.exit(f"error: {error}")
    if plan.advice:
        print(plan.advice, file=sys.stderr)
    return plan
