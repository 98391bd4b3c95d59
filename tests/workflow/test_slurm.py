"""The workflow on a real single-node SLURM cluster."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

import psutil
import pytest
from studies import ONE_FIGURE, output_of, run_here, tables_of, wait_for, write_study
from studies import snakemake_command as command

pytestmark = pytest.mark.xdist_group("slurm")

LOCAL_SLURM = Path(__file__).with_name("local-slurm")
EAGER = ["--seconds-between-status-checks", "1", "--slurm-init-seconds-before-status-checks", "2"]


def free_ports():
    """The first of two that follow each other, on loopback."""
    for port in range(16817, 17817, 2):
        with socket.socket() as one, socket.socket() as two:
            try:
                one.bind(("127.0.0.1", port))
                two.bind(("127.0.0.1", port + 1))
            except OSError:
                continue
        return port
    raise AssertionError("no free ports")


@pytest.fixture(scope="module", autouse=True)
def cluster():
    path = f"{os.environ['PATH']}:/usr/sbin"
    tools = ("slurmctld", "slurmd", "munged", "sbatch", "ss")
    lacking = [tool for tool in tools if not shutil.which(tool, path=path)]
    if lacking := lacking + ["root"] * (os.geteuid() != 0):
        give_up = pytest.fail if os.environ.get("ESCG_REQUIRE_SLURM") else pytest.skip
        give_up(f"a local SLURM cluster needs {', '.join(lacking)}")
    with tempfile.TemporaryDirectory(dir="/tmp") as state, pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOCAL_SLURM_PORT", str(free_ports()))
        patch.setenv("SLURM_CONF", f"{state}/slurm.conf")
        output_of([LOCAL_SLURM, "up", state])
        yield Path(state)
        output_of([LOCAL_SLURM, "down", state])


def assert_same_tables_as_local_cores(**options):
    Path("local").mkdir()
    with chdir("local"):
        run_here(write_study(**options))
    assert tables_of("results/s") == tables_of("local/results/s")


def ended_jobs(cluster):
    """The state and the time limit of each."""
    log = cluster / "jobs.log"
    lines = log.read_text().splitlines() if log.exists() else []
    jobs = [dict(field.partition("=")[::2] for field in line.split()) for line in lines]
    return [
        (job["JobState"], int(job["TimeLimit"]))
        for job in jobs
        if job["WorkDir"] == str(Path.cwd())
    ]


def suspend_worker():
    """Not by `scancel --signal=STOP`, after which SLURM may never show the job as cancelled."""
    (worker,) = (
        process
        for process in psutil.process_iter(["cwd", "cmdline"])
        if process.info["cwd"] == str(Path.cwd()) and "escg_core.jobs" in process.info["cmdline"]
    )
    worker.suspend()


def test_the_profile_runs_the_default_study_of_a_checkout(cluster, checkout):
    options = {"L": [12, 16], "keys": {"name": "s", "figures": ONE_FIGURE}}
    write_study("config/paper.yaml", **options)
    output_of(command("--profile", "slurm", *EAGER, project=checkout))
    assert ended_jobs(cluster) == [("COMPLETED", 6)] * 2  # only simulations are submitted
    assert Path("results/s/figures/fig01_outcomes.png").exists()
    for log in Path("results/s/logs/simulate").rglob("*.log"):
        assert "progress 100.0%" in log.read_text()
    assert_same_tables_as_local_cores(**options)


def test_a_name_that_a_shell_would_read_is_refused_before_any_job(cluster, checkout):
    study = write_study(keys={"name": "$(touch x)"})
    arguments = command("--profile", "slurm", "--configfile", study, project=checkout)
    assert "a study's name cannot have '$'" in output_of(arguments, succeeds=False)
    assert not Path("x").exists() and not ended_jobs(cluster)


def test_scancel_and_a_time_limit_lose_nothing(cluster, checkout):
    """The worker is held up at each attempt, so that the fault finds it unfinished."""
    options = {"L": 40, "M": [1e-6, 1e-5, 3e-5], "mcs": 150_000, "keys": {"figures": ONE_FIGURE}}
    study = ["--config", f"study={write_study(**options)}", "checkpoint_seconds=0.2"]

    def newest_checkpoint():
        return max(
            (p.stat().st_mtime for p in Path("results/s").glob("checkpoints/[!.]*")), default=0
        )

    with Path("snakemake.log").open("w") as log:
        workflow = subprocess.Popen(
            command("--profile", "slurm", *EAGER, *study, project=checkout), stdout=log, stderr=log
        )
    try:
        for fault in ("scancel {}", "scontrol update JobId={} EndTime=now+2"):
            before = newest_checkpoint()
            wait_for(lambda before=before: newest_checkpoint() > before)
            job = output_of(["squeue", "--noheader", "--states=R", "--format=%i"]).strip()
            suspend_worker()
            output_of(fault.format(job).split())
            wait_for(lambda job=job: not output_of(["squeue", "--noheader", "--jobs", job]).strip())
        assert workflow.wait(300) == 0, Path("snakemake.log").read_text()
    finally:
        workflow.kill()
    states, limits = zip(*ended_jobs(cluster), strict=True)
    assert states == ("CANCELLED", "TIMEOUT", "COMPLETED")
    assert limits[2] == 4 * limits[0]
    assert "resuming from" in next(Path("results/s/logs/simulate").rglob("*.log")).read_text()
    assert_same_tables_as_local_cores(**options)
