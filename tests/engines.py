"""Random models, and ways to run them on a chosen kernel."""

from itertools import combinations, islice

import numpy as np
from hypothesis import strategies as st

from escg_core import Model, Network
from escg_core.engine import packing, reference
from escg_core.engine.batch import ARRAYS, Batch, Recording
from escg_core.engine.simulation import Simulation

probabilities = st.sampled_from([0.0, 1.0]) | st.floats(0.01, 0.99)


def random_network(rng, n_species, fractional):
    rates = np.zeros((n_species, n_species))
    for pair in combinations(range(n_species), 2):
        rate = rng.choice([0, 1, 1, rng.random() if fractional else 1])
        rates[tuple(rng.permutation(pair))] = rate
    return Network.from_matrix(rates)


@st.composite
def sweeps(draw, max_species=15, max_L=9):
    """A few models of one shape."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    L, n_species = draw(st.integers(2, max_L)), draw(st.integers(2, max_species))
    shape = {
        "L": L,
        "neighbourhood": draw(st.sampled_from(["von-neumann", "moore"])),
        "boundary": draw(st.sampled_from(["no-flux", "periodic"])),
    }
    fractional = draw(st.booleans())
    models = []
    for _ in range(draw(st.integers(2, 4))):
        step = draw(st.sampled_from(["oes", "res"]))
        scale = 3 if step == "oes" else 1
        starts = [{}, {"vacancies": 0.3}, {"lattice": rng.integers(-1, n_species, (L, L))}]
        models.append(
            Model(
                step=step,
                M=draw(st.floats(0.001, 1.5)) / (2 * L * L),
                mu=scale * draw(probabilities | st.just(0.7)),
                sigma=scale * draw(probabilities),
                network=random_network(rng, n_species, fractional),
                **shape,
                **starts[draw(st.integers(0, 2))],
            )
        )
    return models


def of_width(width):
    return lambda models: [width] * -(-len(models) // width)


def finish(batch, widths=packing.widths):
    simulation = Simulation(batch, widths)
    while not simulation.done:
        simulation.advance()
    return batch


def run_at_width(models, seed, mcs, width, recording=None):
    return finish(Batch.start(models, seed, mcs, recording or Recording(every=1)), of_width(width))


def assert_matches_reference(batch, runs):
    """Every recorded figure of the chosen runs, worked out again from the reference's lattices."""
    for k in runs:
        model = batch.models[k]
        lattices = np.array(list(islice(reference.evolve(model, batch.seed), batch.mcs + 1)))
        counts = (lattices[..., None] == np.arange(model.network.n_species)).sum(axis=(1, 2))
        gone = counts == 0
        np.testing.assert_array_equal(batch.lattice[k], lattices[batch.lattice_mcs[k]])
        np.testing.assert_array_equal(batch.snapshots[k], lattices[[*batch.recording.snapshots]])
        np.testing.assert_array_equal(batch.counts[k], counts[batch.times])
        np.testing.assert_array_equal(batch.minimum[k], counts.min(axis=0))
        np.testing.assert_array_equal(batch.maximum[k], counts.max(axis=0))
        np.testing.assert_array_equal(batch.extinction[k], np.where(gone[-1], gone.argmax(0), -1))


def assert_same_batch(one, other):
    for name in ("times", *ARRAYS):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name), err_msg=name)
