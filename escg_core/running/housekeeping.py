"""What a workflow does to its results folder before the first job, and after the last."""

import re
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from pathlib import Path

from escg_core.digests import digest
from escg_core.errors import EscgError, InputError
from escg_core.plan.orders import share_saved, write_order
from escg_core.plan.workflow import Plan
from escg_core.report.page import write_report
from escg_core.running.journal import Entry, Journal, Record
from escg_core.running.lock import occupy
from escg_core.running.workers import Workers, cause_of
from escg_core.store.atomic import leftovers
from escg_core.store.models import keep_graphs


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _check_name_for_cluster(name: str) -> None:
    """Snakemake passes a job's paths through two shells, and does not quote them for either."""
    if bad := re.search(r"[^\w .+-]", name):
        raise InputError(
            f"name: on a cluster, a study's name cannot have {bad[0]!r}. Set 'name' in the study "
            "to letters, digits, spaces and _.+-"
        )


def write_orders(plan: Plan) -> None:
    keep_graphs(plan.folder, plan.study.models.values())
    for name, job in plan.jobs.items():
        timed = replace(job, checkpoint_seconds=plan.settings.checkpoint_seconds)
        write_order(plan.folder.order(name), timed.to_json())
    write_order(plan.folder.order(digest(plan.shared_order)), plan.shared_order)
    for step in plan.steps.values():
        write_order(Path(step.order), step.content)


def entries(plan: Plan) -> list[Entry]:
    """For the journal: the jobs that are still to run."""
    folder = plan.folder
    simulations = [
        Entry(name, str(folder.log(job.engine, name)), job.seconds, True, share_saved(folder, job))
        for name, job in plan.jobs.items()
    ]
    return simulations + [Entry(s.name, s.log, s.seconds, False) for s in plan.steps_to_do]


class Housekeeper:
    journal: Journal  # from the start on

    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder = plan, plan.folder
        self._workers = Workers()
        self._lock = ExitStack()

    def start(self, on_cluster: bool = False, targets: Iterable[str] = ()) -> None:
        """Write the order of every job. Remove the stamps of settings that no longer hold, and the
        tables that neither the study nor the command line asks for."""
        plan, steps = self.plan, self.plan.steps.values()
        try:
            if on_cluster:
                _check_name_for_cluster(plan.study.name)
            self._lock = occupy(self.folder.root)
            write_orders(plan)
        except EscgError as error:
            sys.exit(f"error: {error}")
        _remove(set(self.folder.stamps.glob("*")) - {Path(step.stamp) for step in steps})
        unwanted = {path for step in steps if not step.wanted for path in step.outputs}
        _remove(map(Path, unwanted.difference(targets)))
        self.journal = Journal(self.folder, Record(entries(plan), asdict(plan.settings)))
        self.journal.begin()

    def outdate(self, stamp: str) -> None:
        """Before a step gets a new stamp, remove what it made under an old one."""
        for path in self.plan.by_digest[stamp].outputs:
            Path(path).unlink(missing_ok=True)

    def do(self, name: str) -> None:
        step = self.plan.steps[name]
        if step.stage != "report":
            self._workers.run(step.stage, step.order, Path(step.log))
            return
        try:  # here, where the whole study is at hand
            write_report(self.plan)
        except Exception as error:
            Path(step.log).write_text(f"error: {cause_of(error)}\n", "utf-8")
            raise

    def _close(self, succeeded: bool) -> None:
        self._workers.close()
        self.journal.end(succeeded)
        self._lock.close()

    def finish(self) -> None:
        """Tell the warnings, and remove what is spent: orders, checkpoints, unlisted figures."""
        plan = self.plan
        _remove(Path(step.order) for step in plan.steps.values())
        _remove([self.folder.order(digest(plan.shared_order))])
        for path in self.folder.runs.glob("*/*.h5"):
            if (order := self.folder.order(path.stem)).exists():
                checkpoint = self.folder.checkpoint(path.stem)
                _remove([checkpoint, *leftovers(checkpoint), *leftovers(path), order])
        # A figure's log shows that the workflow drew it, and that it is not the user's own file.
        logs = self.folder.root / "logs"
        for log in (*logs.glob("figures/*.log"), *logs.glob("supplement/*.log")):
            if (stem := f"{log.parent.name}/{log.stem}") not in plan.figures:
                _remove([*(self.folder.root / f"{stem}.{kind}" for kind in ("png", "pdf")), log])
        self._close(succeeded=True)
        for line in plan.warnings():
            print(f"warning: {line}", file=sys.stderr)

    def fail(self) -> None:
        self._close(succeeded=False)
        for cause in self.journal.record.causes():
            print(f"error: {cause}", file=sys.stderr)
