"""The keys of a study file. Their docstrings are what an editor shows."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from escg_core.digests import DIGEST_PATTERN
from escg_core.study.fields import (
    Ablations,
    Boundaries,
    Count,
    Index,
    Integers,
    Name,
    Neighbourhoods,
    Networks,
    Real,
    Reals,
    Section,
    Seeds,
    Steps,
    Texts,
    Times,
    lower_case,
)

Kind = Literal[
    "network", "densities", "empty_cells", "outcomes", "species_count", "rho_v", "min_density",
    "lattices", "survival", "extinction_time", "extinction_probability", "correlation_length",
]  # fmt: skip
Measure = Literal[
    "share", "share_above", "share_change", "peak_density", "peak_time", "density", "rho_v",
    "rho_v_sd", "critical_mobility", "no_ops", "run_time_saving",
]  # fmt: skip


class ExperimentSpec(Section):
    """Every combination of the listed parameters, run once for each seed."""

    step: Steps
    """oes or res."""
    L: Integers
    """Side of the lattice."""
    M: Reals
    """Mobility; epsilon = 2 M L²."""
    network: Networks
    """rps, rpsls, a CSV file, a matrix, or {circulant: 7, offsets: [1, 2]}."""
    mcs: Count
    """Length of each run, in Monte Carlo steps."""
    seeds: Seeds
    """A count n, for the seeds 1 to n; or a list of seeds."""
    ablations: Ablations = ((),)
    """Sets of edges to cut, such as [[], ["0->3"], ["0->3", "1->4"]]."""
    mu: Reals = (1.0,)
    """Competition."""
    sigma: Reals = (1.0,)
    """Reproduction."""
    neighbourhood: Neighbourhoods = ("von-neumann",)
    """von-neumann or moore."""
    boundary: Boundaries = ("no-flux",)
    """no-flux or periodic."""
    vacancies: Reals = (0.0,)
    """Share of the cells that start empty."""
    lattice: str | None = None
    """A CSV file with the starting lattice: species numbers, and -1 for empty."""
    species: Texts = ()
    """Names of the species, for figures."""
    times: Times = ()
    """Earlier MCS at which outcome frequencies are tabulated too."""
    every: Count | None = None
    """Store the headcounts at each multiple of this MCS, besides the log-spaced times."""
    snapshots: Times = ()
    """Store the lattice at these MCS."""
    stop_when_settled: bool = False
    """Stop a run once its headcounts cannot change, and keep the lattice of that moment."""


class Where(Section):
    """Keeps the points that have one of the listed values."""

    step: Steps = ()
    L: Integers = ()
    M: Reals = ()
    network: Texts = ()
    ablations: Ablations = ()
    mu: Reals = ()
    sigma: Reals = ()
    neighbourhood: Neighbourhoods = ()
    boundary: Boundaries = ()
    vacancies: Reals = ()


class Selection(Section):
    experiments: Texts = ()
    """The experiments to draw on; may be left out if the study has only one."""
    where: Where = Field(default_factory=lambda: Where.model_validate({}))
    """Narrows them to some of their points."""
    at: Count | None = None
    """The MCS of the outcome, and the end of a time axis; the end of the runs by default."""


class FigureSpec(Selection):
    kind: Annotated[Kind, BeforeValidator(lower_case)]
    name: Name | None = None
    """Part of the file's name; the kind by default."""
    title: str = ""
    caption: str = ""
    """For the report; a description of the kind by default."""
    survivors: Index | None = None
    """densities, empty_cells: show the first seed that ends with this many species."""
    by: Annotated[Literal["count", "set"], BeforeValidator(lower_case)] = "count"
    """outcomes: a line per number of survivors, or per surviving set of three or more."""
    pooled: bool = False
    """rho_v: pool all the mobilities of the experiment."""
    x: Literal["M", "L", "mu", "sigma", "vacancies"] | None = None
    """The horizontal axis of a plot against a parameter; the first of these that varies."""
    network: Networks = ()
    """network: draw this one, in place of those of the experiments."""
    species: Texts = ()
    """Names of the species, in place of those of the experiment."""


class ClaimSpec(Selection):
    """A published number, and the range within which ours agrees with it."""

    claim: str
    paper: str
    """The published value, in words."""
    measure: Annotated[Measure, BeforeValidator(lower_case)]
    accept: tuple[Real, Real]
    """The range that the published wording allows."""
    survivors: Integers = ()
    """The numbers of survivors that count."""
    species: Index | None = None
    """peak_density, peak_time, density: the species; empty cells if left out."""
    since: Count | None = None
    """share_change: the earlier MCS."""
    density: Real | None = None
    """share_above: the percentage of the cells above which every species must stay."""


class Reduce(Section):
    """Shrinks a study to a preview, whose figures say so. Claims and supplement are dropped."""

    L: Annotated[Real, Field(gt=0, le=1)] = 1.0
    """Factor on every lattice side."""
    mcs: Annotated[Real, Field(gt=0, le=1)] = 1.0
    """Factor on every time."""
    seeds: Count | None = None
    """The most seeds of any experiment."""


class StudySpec(Section):
    """An escg study."""

    name: Name | None = None
    """Results go to results/<name>. By default, the name of the file."""
    description: str = ""
    """For the report."""
    based_on: str | None = None
    """A study file, or a shipped study, that supplies the keys which this one leaves out."""
    experiments: dict[str, ExperimentSpec] = Field(default_factory=dict)
    figures: list[FigureSpec] | None = None
    """By default, the figures that fit each experiment."""
    supplement: list[FigureSpec] = Field(default_factory=list)
    """Further figures, numbered apart."""
    claims: list[ClaimSpec] = Field(default_factory=list)
    reduce: Reduce | None = None
    reuse_engines: list[Annotated[str, Field(pattern=f"^{DIGEST_PATTERN}$")]] = Field(
        default_factory=list
    )
    """Digests of earlier engines whose stored runs remain in use."""
