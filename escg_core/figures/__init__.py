"""From tables to figures, by a handful of plot kinds. Nothing here reads HDF5."""
