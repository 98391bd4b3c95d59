"""What the workflow's rules run: `python -m escg_core.jobs STAGE ORDER`."""
