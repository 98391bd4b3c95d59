"""The simulator. It knows nothing of files, tables or Snakemake."""
