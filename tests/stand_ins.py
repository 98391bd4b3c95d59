"""Stand-ins for SLURM's commands and for Snakemake, to put an executor through any state."""

import asyncio
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import snakemake_executor_plugin_slurm as plugin

from escg_core.running.housekeeping import entries
from escg_core.running.journal import Journal, Record

# Each command notes its arguments, and answers from the files named after it.
_COMMAND = """#!/bin/sh
echo "$(basename "$0") $*" >> "$0.calls"
[ -e "$0.refusal" ] && cat "$0.refusal" >&2 && exit 1
case "$*" in *--all*) cat "$0.hidden" 2>/dev/null;; esac
cat "$0.answer" 2>/dev/null
exit 0
"""


class Site:
    def __init__(self, monkeypatch):
        self.bin = Path("bin").absolute()
        self.bin.mkdir()
        for name in (
            "sbatch",
            "squeue",
            "scancel",
            "sinfo",
            "scontrol",
            "sacct",
            "sacctmgr",
            "sshare",
            "srun",
        ):
            (self.bin / name).write_text(_COMMAND)
            (self.bin / name).chmod(0o755)
        monkeypatch.setenv("PATH", f"{self.bin}:{os.environ['PATH']}")
        self.says("sbatch", "7")
        self.says("scontrol", "MinJobAge = 300 sec\nMaxArraySize = 1001")

    def says(self, command, text, how="answer"):
        (self.bin / f"{command}.refusal").unlink(missing_ok=True)
        (self.bin / f"{command}.{how}").write_text(f"{text}\n")

    def calls(self, command):
        path = self.bin / f"{command}.calls"
        return path.read_text().splitlines() if path.exists() else []


class Resources(dict):
    __getattr__ = dict.get


class Bench:
    """An executor, with the first job of a plan. It polls only when it is told to."""

    def __init__(self, kind, plan, **resources):
        journal = Journal(plan.folder, Record(entries(plan), {}))
        members = {
            "housekeeper": SimpleNamespace(plan=plan, folder=plan.folder, journal=journal),
            "_wait_thread": lambda _: None,
            "format_job_exec": lambda *_: sys.executable,
        }
        workflow = MagicMock(workdir_init=".")
        workflow.executor_settings = plugin.ExecutorSettings(
            status_command="squeue", delete_logfiles_older_than=0
        )
        workflow.execution_settings.keep_going = False
        workflow.remote_execution_settings = MagicMock(
            max_status_checks_per_second=100, jobname="{jobid}", jobscript=None,
            seconds_between_status_checks=10,
        )  # fmt: skip
        Path(".snakemake").mkdir(exist_ok=True)
        self.executor = type("Executor", (kind,), members)(workflow, MagicMock())
        self.scheduler, self.entry = workflow.scheduler, journal.record.jobs[0]
        job = plan.jobs[self.entry.name]
        self.job = MagicMock(
            resources=Resources(runtime=6, mem_mb=500, **resources), wildcards=[], threads=1,
            log=[self.entry.log], output=[plan.folder.result(job.engine, job.name)],
            attempt=1, restart_times=3, is_group=lambda: False,
        )  # fmt: skip
        self.job.name = "simulate"

    def submit(self):
        self.executor.run_job(self.job)
        return self

    def poll(self):
        async def check(jobs):
            return [info async for info in self.executor.check_active_jobs(jobs)]

        jobs, self.executor.active_jobs = self.executor.active_jobs, []
        still = asyncio.run(check(jobs))
        self.executor.active_jobs += still
        return self.outcome

    @property
    def outcome(self):
        """As Snakemake's scheduler sees it."""
        if self.scheduler.finish_callback.called:
            return "done"
        if not self.scheduler.error_callback.called:
            return "waits"
        return "retried" if self.job.attempt <= self.job.restart_times else "given up"
