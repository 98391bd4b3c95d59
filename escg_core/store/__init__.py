"""Runs on disk: one HDF5 file per job. docs/data-format.md gives the layout."""
