# snakemake --profile slurm

default-resources:
  # If your cluster needs an account or a partition, name them here.
  # slurm_account: my-project
  # slurm_partition: compute
  mem_mb: 1000
  runtime: 10

executor: slurm
jobs: 200  # queued or running at once
local-cores: 2  # for tables and figures, which are made where Snakemake runs
retries: 3  # each resumes from the job's checkpoint, with more time and memory
latency-wait: 60

# The default, sacct, hangs on clusters without accounting, and after scancel on those with it.
slurm-status-command: squeue
