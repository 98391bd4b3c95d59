"""The executor of snakemake-executor-plugin-slurm 2.8.0, with its faults mended.

The plugin still writes and runs the sbatch command. It has no setting for any of these:

- Its jobstep plugin 0.6.1 starts srun without SLURM_CONF, and it drops that variable itself when
  Snakemake runs inside a job.
- It refuses every account on a cluster without accounting.
- A refusal by sbatch counts as a failed attempt, whether it is final or a full queue.
- It waits for ever for a job that was preempted or held, is in a hidden partition, has vanished,
  or can never start. A job that stopped at its time limit uses up a retry, however far it came.
- It sleeps through Ctrl-C, and does not cancel the jobs that it is checking or submitting.

tests/workflow/test_work_rounds.py shows these in the installed plugin, and fails once one is gone.
"""

import asyncio
import os
import re
import shlex
import threading
import time
from collections import deque
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import snakemake_executor_plugin_slurm as plugin

from escg_core.errors import StoreError
from escg_core.plan import logs
from escg_core.plan.orders import share_saved
from escg_core.running import slurm

if TYPE_CHECKING:
    from escg_core.running.housekeeping import Housekeeper
    from escg_core.running.journal import Entry

PATIENCE_SECONDS = {"full": 120, "passing": 3600}  # with refusals, while the queue is empty


class Executor(plugin.Executor):  # type: ignore[misc]
    housekeeper: "Housekeeper"

    def __init__(self, workflow: Any, logger: Any) -> None:
        self._stopping, self._refused = threading.Event(), False
        self._held: deque[Any] = deque()  # jobs for which the queue had no room
        self._held_since: float | None = None
        self._clusters: list[str] = []
        self._pause = 1.0
        self._kept = {name: os.environ[name] for name in os.environ if "SLURM_CONF" in name}
        super().__init__(workflow, logger)

    def __post_init__(self) -> None:
        os.environ.update(self._kept)
        self.executor_settings.status_command = None  # squeue and the files are enough
        super().__post_init__()
        self.array_jobs: set[str] = set()  # arrays need the jobstep plugin

    def additional_general_args(self) -> str:
        """A job has one thread, so it needs no srun, and so no jobstep plugin."""
        return ""

    def get_python_executable(self) -> str:
        """A shell would die of SIGTERM, and end the job before its checkpoint is written."""
        return f"exec {super().get_python_executable()}"

    def get_account_arg(self, job: Any) -> Iterator[str]:
        names = str(job.resources.get("slurm_account") or "").replace(",", " ").split()
        yield f" -A {shlex.quote(names[0])}" if names else ""

    def _entry(self, job: Any) -> "Entry":
        return self.housekeeper.journal.entry(str(job.log[0]))

    def run_job(self, job: Any) -> None:
        self.housekeeper.journal.mark(self._entry(job), "waiting")
        if self._held:
            self._held.append(job)
        else:
            self._submit(job)

    def _submit(self, job: Any) -> None:
        if self._refused and not self.workflow.execution_settings.keep_going:
            self._hand_back(job, attempt=job.restart_times + 1)
        elif not self._stopping.is_set():
            super().run_job(job)

    def _hand_back(self, job: Any, attempt: int) -> None:
        """Snakemake submits the next attempt, unless this one was the last."""
        job.attempt = attempt
        self.workflow.scheduler.error_callback(job)

    def _give_up(self, job: Any, cause: str) -> None:
        self.housekeeper.journal.mark(self._entry(job), "failed", cause)
        self.housekeeper.journal.say("error", cause)
        self._hand_back(job, attempt=job.restart_times + 1)

    def report_job_submission(self, job_info: Any, register_job: bool = True) -> None:
        if clusters := ",".join(sorted(self._submitted_job_clusters)):
            self._clusters = [f"--clusters={clusters}"]
        self._held_since, self._pause = None, min(self._pause, 5)
        number = f"SLURM job {job_info.external_jobid}"
        self.housekeeper.journal.mark(self._entry(job_info.job), "queued", number)
        super().report_job_submission(job_info, register_job)

    def report_job_error(self, job_info: Any, msg: str = "", **_: Any) -> None:
        """Only a failed submission is reported here."""
        if self._stopping.is_set():
            return
        quoted = re.search(r"(?s)message was '(.*?)'\.\n", msg)
        words = " ".join(re.sub(r"sbatch: (error: )?", "", quoted[1] if quoted else msg).split())
        kind = slurm.kind_of_refusal(words)
        if self._held_since is None or (kind == "full" and slurm.queue("--me", *self._clusters)):
            self._held_since = time.monotonic()
        if kind != "final" and time.monotonic() - self._held_since < PATIENCE_SECONDS[kind]:
            waiting = f"SLURM takes no more jobs for now, and will be asked again: {words}"
            self.housekeeper.journal.mark(self._entry(job_info.job), "waiting", waiting)
            self.housekeeper.journal.say("note", waiting)
            self._held.append(job_info.job)
        else:
            self._refused = True
            self._give_up(job_info.job, f'sbatch refused a job: "{words}". {slurm.remedy(words)}')

    def _ended(self, info: Any, state: str, why: str) -> None:
        """A job that made progress goes on, and one that did not uses up a retry."""
        job, entry, keeper = info.job, self._entry(info.job), self.housekeeper
        before = entry.share
        with suppress(StoreError):  # the job's next attempt tells of a damaged checkpoint
            entry.share = share_saved(keeper.folder, keeper.plan.jobs[entry.name])
        free = entry.share > before and state not in ("CANCELLED", "OUT_OF_MEMORY")
        if free or job.attempt <= job.restart_times:
            self.logger.info(f"SLURM job {info.external_jobid} is resubmitted, as {why}.")
            keeper.journal.mark(entry, "waiting", f"to be resubmitted, as {why}")
            if free:
                self.run_job(job)
            else:
                self._hand_back(job, job.attempt)
            return
        cause = logs.error_in(Path(entry.log))
        if not cause:
            last = logs.last_words(Path(entry.log)) or logs.last_words(info.aux["slurm_logfile"])
            cause = f"a job has no retries left: {why}."
            if state in ("TIMEOUT", "OUT_OF_MEMORY"):
                limit = "max_minutes" if state == "TIMEOUT" else "mem_mb in set-resources"
                cause += f" In the profile, raise {limit}."
            elif state == "FAILED" and last:
                cause += f" Its last words: {last}"
        self._give_up(job, cause)

    def _goes_on(self, info: Any, state: str, reason: str) -> bool:
        why, never = slurm.ending(state, reason), slurm.never_starts(state, reason)
        if why or never:  # in case it is held, or SLURM means to requeue it
            slurm.call("scancel", "--quiet", *self._clusters, info.external_jobid)
        if state == "COMPLETED" or (why and Path(info.job.output[0]).exists()):
            if not self.executor_settings.keep_successful_logs:
                info.aux["slurm_logfile"].unlink(missing_ok=True)
            self.report_job_success(info)
        elif never:
            self._give_up(info.job, f"SLURM cannot start a job: {reason}. {slurm.remedy(reason)}")
        elif why:
            self._ended(info, state, why)
        else:
            told = f"SLURM job {info.external_jobid}" + f", {state}" * (state != "RUNNING")
            told += f" ({reason})" * (reason not in ("", "None"))
            queued = state in ("PENDING", "CONFIGURING")
            entry = self._entry(info.job)
            self.housekeeper.journal.mark(entry, "queued" if queued else "running", told)
            return True
        return False

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        named = ["--states=all", *self._clusters]
        listed = slurm.queue(f"--name={self.run_uuid}", *named) if active_jobs else {}
        if listed is None and not self._stopping.is_set():
            self.housekeeper.journal.say("note", "squeue does not answer, and will be asked again.")
        for info in active_jobs:
            state, reason = (listed or {}).get(info.external_jobid, (slurm.VANISHED, ""))
            if listed is None or self._stopping.is_set() or self._goes_on(info, state, reason):
                yield info
        while self._held:
            job = self._held.popleft()
            self._submit(job)
            if job in self._held:
                break

    async def sleep(self) -> None:
        """Short jobs are seen to end soon, and long ones cost the controller little."""
        longest = self.executor_settings.init_seconds_before_status_checks
        self._pause = min(self._pause * 1.3, longest)
        wake = time.monotonic() + self._pause
        while self.wait and time.monotonic() < wake:
            await asyncio.sleep(0.1)

    def cancel(self) -> None:
        """By name, and again when no submission is under way. Each job writes its checkpoint."""
        self._stopping.set()
        scancel = ["scancel", f"--name={self.run_uuid}", *self._clusters]
        slurm.call(*scancel)
        self.shutdown()
        if slurm.call(*scancel) is None:
            self.housekeeper.journal.say("error", f"jobs may be left. Run: {shlex.join(scancel)}")
