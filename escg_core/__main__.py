"""`python -m escg_core` is the `escg` command."""

from escg_core.cli.main import main

main()
