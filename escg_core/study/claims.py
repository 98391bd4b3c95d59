"""Check that a claim can be measured on the points that it selects."""

from collections.abc import Mapping

from escg_core.errors import InputError
from escg_core.study.resolved import PARAMETERS, Claim, Experiment
from escg_core.study.schema import ClaimSpec
from escg_core.study.selection import distinct, points_of, select

_NEEDS = {
    "share": ("survivors",),
    "share_change": ("survivors", "since"),
    "critical_mobility": ("survivors",),
}


def resolve_claim(spec: ClaimSpec, experiments: Mapping[str, Experiment]) -> Claim:
    subset = select(spec, experiments)
    points = points_of(subset, experiments)
    for key in _NEEDS.get(spec.measure, ()):
        if not getattr(spec, key):
            raise InputError(f"the measure {spec.measure} needs '{key}'")
    if spec.accept[0] > spec.accept[1]:
        raise InputError("accept: write the lower bound first")
    if (spec.since or 0) >= subset.at:
        raise InputError(f"since: must be earlier than {subset.at:,} MCS")
    if spec.species is not None and spec.species >= min(point.n_species for point in points):
        raise InputError(f"species: there is no species {spec.species}")
    if spec.measure == "run_time_saving" and len(points) != 2:
        raise InputError("the measure run_time_saving compares two points: the old, then the new")
    if spec.measure == "critical_mobility":
        varied = [column for column in PARAMETERS if len(distinct(points, column)) > 1]
        if varied != ["M"]:
            raise InputError("the measure critical_mobility needs points that differ in M alone")
    return Claim(
        spec.claim, spec.paper, spec.measure, spec.accept, subset,
        spec.survivors, spec.species, spec.since,
    )  # fmt: skip
