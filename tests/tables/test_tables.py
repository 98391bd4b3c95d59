"""The tables say what `simulate` says of the same models."""

from pathlib import Path

import numpy as np
import pytest
from studies import SMALL, run_here, write_study

from escg_core import Model, Network, load_results, simulate
from escg_core.errors import InputError

MOBILITIES, SEEDS = SMALL["M"], range(1, 7)


@pytest.fixture
def runs():
    """[M][seed] of a study that has just been run."""
    run_here(write_study(network="rpsls", ablations="0->3", seeds=6, times=37, mcs=60))
    network = Network.rpsls().ablate((0, 3))
    models = {M: Model(step="oes", L=12, M=M, network=network) for M in MOBILITIES}
    return {M: [simulate([m], 60, s, every=1)[0] for s in SEEDS] for M, m in models.items()}


def table(name, query="M >= 0"):
    return load_results("results/s", name).query(query)


def test_a_row_per_run(runs):
    rows = table("runs")
    first = "experiment step L M ablation seed mcs n_survivors survivors min_density"
    assert rows.columns[:10].tolist() == first.split()
    assert rows.iloc[:, :10].to_numpy().tolist() == [
        [
            *("e", "oes", 12, M, "0->3", run.seed, 60, len(run.survivors)),
            *(" ".join(map(str, run.survivors)), run.counts.min() / 144),
        ]
        for M in MOBILITIES
        for run in runs[M]
    ]


@pytest.mark.parametrize("t", [37, 60])
def test_outcomes_at_a_named_time(runs, t):
    for M in MOBILITIES:
        alive = [np.flatnonzero(run.counts[t]) for run in runs[M]]
        here = f"M == {M} and t == {t}"
        counts = np.bincount([len(species) for species in alive], minlength=6).tolist()
        assert table("outcomes_by_count", here)["count"].tolist() == counts
        assert table("species_count", here)["count"].tolist() == counts
        sets = table("outcomes_by_set", here)
        expected = sorted(" ".join(map(str, species)) for species in alive)
        assert sorted(sets["survivors"].repeat(sets["count"])) == expected


def test_pooled_rho_v_takes_its_interval_from_seeds(runs):
    values = np.array([[100 * np.std(r.counts[20] / 144) for r in runs[M]] for M in MOBILITIES])
    np.testing.assert_allclose(table("rho_v", "t == 20 and M > 0")["mean"], values.mean(1), 1e-6)
    (pooled,) = table("rho_v", "t == 20 and M != M").itertuples()
    half = 2.570582 * values.mean(axis=0).std(ddof=1) / np.sqrt(6)
    expected = (6, values.mean(), values.std(ddof=1), values.mean() + half)
    assert (pooled.n, pooled.mean, pooled.sd, pooled.high) == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize("name", ['=HYPERLINK("x")', "NA", "007", "'quoted", "a,b\nc"])
def test_names_stay_text(name):
    run_here(write_study(keys={"experiments": {name: SMALL}}))
    assert set(table("runs")["experiment"]) == {name}
    assert "\n=" not in Path("results/s/tables/runs.csv").read_text().replace('"', "")


def test_a_missing_table_is_named():
    with pytest.raises(InputError, match="no table 'runs'; run the study first"):
        load_results("results/s")
