"""On a tiny lattice, the states after an MCS follow the exact Markov chain.

The chain is written from Algorithms 1 to 3 of the paper, and shares no code with the engine.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import sparse, stats

from escg_core import Model, Network, simulate

SEEDS = 2500
THREE = {"network": Network.from_matrix([[0, 1, 0], [0, 0, 0.5], [0.8, 0, 0]])}
THREE |= {"L": 2, "lattice": [[0, 1], [-1, 2]]}
TWO = {"network": Network.from_matrix([[0, 1], [0, 0]])}
TWO |= {"L": 3, "lattice": [[0, 1, 1], [-1, 1, 1], [-1, -1, 1]]}
MODELS = {
    "oes": Model(step="oes", M=0.15, mu=1.5, sigma=0.6, **THREE),
    "res": Model(step="res", M=0.1, mu=0.6, sigma=0.3, **THREE),
    "oes-moore": Model(step="oes", M=0.15, mu=1.5, sigma=0.6, neighbourhood="moore", **THREE),
    "oes-walls": Model(step="oes", M=0.01, mu=1.5, sigma=0.6, **TWO),
    "res-torus": Model(step="res", M=0.01, mu=0.6, sigma=0.3, boundary="periodic", **TWO),
}


def pair_outcomes(model, pair):
    """The pairs that one elementary step can leave, with their chances."""
    rates, epsilon = model.network.rates, 2 * model.M * model.L**2

    def compete(a, b):
        kills_b, kills_a = (rates[a, b], rates[b, a]) if min(a, b) >= 0 else (0, 0)
        return [((a, -1), kills_b), ((-1, b), kills_a), ((a, b), 1 - kills_a - kills_b)]

    def reproduce(a, b):
        return [((max(a, b),) * 2 if -1 in (a, b) else (a, b), 1)]

    def move(a, b):
        return [((b, a), 1)]

    if model.step == "oes":
        weights = {compete: model.mu, reproduce: model.sigma, move: epsilon}
        total = sum(weights.values())
        return [(new, p * w / total) for act, w in weights.items() for new, p in act(*pair)]
    outcomes = [(pair, 1)]
    for act, chance in ((compete, model.mu), (reproduce, model.sigma), (move, min(1, epsilon))):
        acted = [(new, p * q * chance) for old, p in outcomes for new, q in act(*old)]
        outcomes = acted + [(old, p * (1 - chance)) for old, p in outcomes]
    return outcomes


def chosen_pairs(model):
    L, reach = model.L, 2 if model.neighbourhood == "moore" else 1
    moves = [d for d in product((-1, 0, 1), repeat=2) if 0 < abs(d[0]) + abs(d[1]) <= reach]
    for y, x in product(range(L), repeat=2):
        around = [(y + dy, x + dx) for dy, dx in moves]
        if model.boundary == "no-flux":
            around = [cell for cell in around if min(cell) >= 0 and max(cell) < L]
        for v, u in around:
            yield y * L + x, v % L * L + u % L, 1 / L**2 / len(around)


def state_number(model, lattice):
    base = model.network.n_species + 1
    return int((np.ravel(lattice) + 1) @ base ** np.arange(model.L**2))


def exact_distribution(model):
    base, cells = model.network.n_species + 1, model.L**2
    states, entries = np.arange(base**cells), defaultdict(list)
    contents = states[:, None] // base ** np.arange(cells) % base - 1
    for (i, j, chosen), pair in product(
        chosen_pairs(model), product(range(-1, base - 1), repeat=2)
    ):
        old = states[(contents[:, [i, j]] == pair).all(axis=1)]
        for (a, b), p in pair_outcomes(model, pair):
            entries["old"].append(old)
            entries["new"].append(old + (a - pair[0]) * base**i + (b - pair[1]) * base**j)
            entries["p"].append(np.full(len(old), chosen * p))
    old, new, p = map(np.concatenate, entries.values())
    transition = sparse.csr_array((p, (new, old)))
    np.testing.assert_allclose(transition.sum(axis=0), 1)
    distribution = (states == state_number(model, model.lattice)).astype(float)
    for _ in range(cells):
        distribution = transition @ distribution
    return distribution


@cache
def observed(name):
    model = MODELS[name]
    runs = (simulate([model], mcs=1, seed=seed)[0] for seed in range(SEEDS))
    return Counter(state_number(model, run.lattice) for run in runs)


def p_value(name, chain):
    """Of a chi-squared test, in which states are grouped from the rarest up to 20 expected."""
    expected = SEEDS * exact_distribution(chain)
    seen = np.bincount([*observed(name).elements()], minlength=len(expected))
    order = np.argsort(expected)
    _, group = np.unique(np.cumsum(expected[order]) // 20, return_inverse=True)
    return stats.chisquare(*(np.bincount(group, x[order]) for x in (seen, expected))).pvalue


@pytest.mark.parametrize("name", MODELS)
def test_states_follow_the_chain_and_no_nearby_one(name):
    model = MODELS[name]
    assert p_value(name, model) > 0.001

    wrong = [{"mu": model.sigma, "sigma": model.mu}]
    if model.L == 2:
        other = {"moore": "von-neumann", "von-neumann": "moore"}[model.neighbourhood]
        wrong += [{"M": model.M / 2}, {"neighbourhood": other}]
    else:
        wrong += [{"boundary": {"periodic": "no-flux", "no-flux": "periodic"}[model.boundary]}]
    for change in wrong:
        assert p_value(name, replace(model, **change)) < 1e-5, change
