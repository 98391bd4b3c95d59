"""The inputs and resources of the simulation rule.

On a cluster, Snakemake reads the Snakefile again inside each job. No plan is made there, and the
job is known from its order alone.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from escg_core.digests import DIGEST_PATTERN
from escg_core.locations import RESULTS, Folder
from escg_core.plan.job import Job
from escg_core.plan.orders import read_job

if TYPE_CHECKING:
    from escg_core.plan.workflow import Plan


class SimulateRule:
    def __init__(self, plan: "Plan | None") -> None:
        self._jobs: Mapping[str, Job] = plan.jobs if plan else {}
        # Only jobs that are still to run match. As no rule can make a finished file, Snakemake
        # never deletes or overwrites one, not even under --forceall.
        self.pending = ("|".join(plan.jobs) or "none") if plan else DIGEST_PATTERN

    def _job(self, wildcards: Any) -> Job:
        folder = Folder(RESULTS / wildcards.study)
        return self._jobs.get(wildcards.job) or read_job(folder.order(wildcards.job))

    def order(self, wildcards: Any) -> str:
        return str(Folder(RESULTS / wildcards.study).order(wildcards.job))

    def sources(self, wildcards: Any) -> list[str]:
        return list(self._job(wildcards).sources)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).runtime_minutes(attempt)

    def memory(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).memory_mb(attempt)
