"""The tables that each aggregation job writes."""

TABLE_GROUPS = {
    "outcomes": (
        "runs", "networks", "outcomes_by_count", "outcomes_by_set", "species_count", "min_density",
        "survival", "extinction_times", "extinction_probability", "critical_mobility", "warnings",
    ),
    "series": ("rho_v", "densities"),
    # Reading every lattice is slow, so these are made only for a figure that needs them.
    "spatial": ("lattices", "correlation_length"),
}  # fmt: skip
