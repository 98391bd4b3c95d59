"""The `escg` command."""
