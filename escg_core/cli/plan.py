"""`escg plan`."""

import os

from escg_core.cli.options import MaxSeeds, ReuseEngines, StudyName, duration, plan_of


def plan(study: StudyName, max_seeds: MaxSeeds = None, reuse_engines: ReuseEngines = None) -> None:
    """Check a study, and say what it will cost and how much is done. Nothing is simulated."""
    from escg_core.plan.notices import notices_of_study

    planned = plan_of(study, max_seeds, reuse_engines)
    work, cores = planned.work, os.cpu_count() or 1
    asked = sum(len(e.points) * len(e.seeds) for e in planned.study.experiments)
    done = work.runs - sum(len(job.models) * len(job.seeds) for job in work.jobs)
    seconds = [job.seconds for job in work.jobs]
    wall = max([sum(seconds) / cores, *seconds])
    stored = sum(file.path.stat().st_size for file in work.stored)
    to_store = sum(job.disk_bytes for job in work.jobs)
    lines = {
        "study": f"{planned.study.name}, into {planned.folder.root}",
        "runs": f"{asked:,}, of which {work.runs:,} are distinct",
        "done": f"{done:,} ({100 * done // work.runs}%)",
        "jobs": f"{len(work.jobs):,} to run",
        "core-hours": f"about {sum(seconds) / 3600:.2f}: {duration(wall)} on these {cores} cores, "
        "or less if runs settle early",
        "disk": f"{stored / 1e6:,.1f} MB stored, about {to_store / 1e6:,.1f} MB to come",
        "figures": str(len(planned.figures)),
    }
    for name, text in lines.items():
        print(f"{name:<11} {text}")
    for line in notices_of_study(planned.study):
        print(f"warning: {line}")
