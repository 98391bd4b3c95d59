"""How far a running workflow has come, as its logs tell, and a bar that shows it."""

import re
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from escg_core.cli.options import duration
from escg_core.plan.job import Job
from escg_core.plan.workflow import Plan

_STEP_SECONDS = 1.2  # the mean cost of a step that is not a simulation
_POLL_SECONDS = 0.5
_PLAIN_SECONDS = 30  # between lines, where the output is no terminal


def _last(pattern: bytes, log: Path) -> list[float]:
    """The numbers of the pattern's last match near the end of a log."""
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 8192))
        for match in reversed(list(re.finditer(pattern, file.read()))):
            return [float(number) for number in match.groups()]
    return []


class Tracker:
    def __init__(self, plan: Plan, log: Path) -> None:
        self._plan, self._log = plan, log
        self._shares = dict.fromkeys(plan.jobs, 0.0)
        self._steps = [0.0, len(plan.jobs) + 2.0 * len(plan.figures) + 1]

    def _share(self, job: Job) -> float:
        folder, before = self._plan.folder, self._shares[job.name]
        if before == 1 or folder.result(job.engine, job.name).exists():
            return 1.0
        found = _last(rb"progress ([\d.]+)%", folder.log(job.engine, job.name))
        return min(found[0] / 100, 0.99) if found else before

    def read(self) -> tuple[str, float]:
        """The stage, and the share of all the work that is done."""
        jobs = self._plan.jobs
        self._shares = {name: self._share(job) for name, job in jobs.items()}
        self._steps = _last(rb"(\d+) of (\d+) steps", self._log) or self._steps
        finished = sum(share == 1 for share in self._shares.values())
        done = sum(job.seconds * self._shares[name] for name, job in jobs.items())
        done += _STEP_SECONDS * max(0, self._steps[0] - finished)
        total = sum(job.seconds for job in jobs.values())
        total += _STEP_SECONDS * max(1, self._steps[1] - len(jobs))
        simulating = f"Simulating: {finished} of {len(jobs)} jobs done"
        return simulating if finished < len(jobs) else "Tables and figures", min(1, done / total)


def follow(process: subprocess.Popen[bytes], tracker: Tracker) -> None:
    """Show the progress until the process ends."""
    columns = (
        TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(),
        TextColumn("{task.fields[left]}"),
    )  # fmt: skip
    started, said, (_, first) = time.monotonic(), 0.0, tracker.read()
    with Progress(*columns, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("Planning", total=1, left="")
        while process.poll() is None:
            (stage, share), elapsed = tracker.read(), time.monotonic() - started
            left = "estimating the time"
            if share > first and elapsed > 8:
                left = f"{duration(elapsed * (1 - share) / (share - first))} left"
            bar.update(task, description=stage, completed=share, left=left, refresh=True)
            if not bar.console.is_terminal and elapsed >= said:
                print(f"{share:4.0%} {stage}; {left}", flush=True)
                said = elapsed + max(_PLAIN_SECONDS, elapsed / 10)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
