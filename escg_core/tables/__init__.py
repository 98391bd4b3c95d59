"""From stored runs to tidy tables. docs/results.md describes every column."""
