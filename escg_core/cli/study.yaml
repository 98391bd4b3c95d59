# A study: every combination of the values below is simulated once for each seed.
#   escg plan FILE    says what it will cost
#   escg run FILE     puts figures and tables in results/<the name of this file>/
# Add values, seeds or MCS at any time. Only what is new is simulated.

experiments:
  mobility:                    # any name; a study can have several experiments
    network: rpsls             # or rps, {circulant: 7, offsets: [1, 2]}, or rates.csv (row beats column)
    ablations: [[], [0->3]]    # the whole network, and the network without the edge S0 -> S3
    step: oes                  # oes, res, or [oes, res]
    L: 100                     # side of the lattice; also a list, as for any parameter
    M: {from: 1e-6, to: 1e-2, per_decade: 2}   # mobility; epsilon = 2 M L^2
    mcs: 3k                    # length of a run, in Monte Carlo steps
    seeds: 20                  # independent replicates

    # mu: 1                    # competition
    # sigma: 1                 # reproduction
    # neighbourhood: moore     # von-neumann by default
    # boundary: periodic       # no-flux by default
    # vacancies: 0.1           # share of the cells that start empty
    # times: [1k]              # tabulate the outcomes at these MCS too
    # species: [Rock, Lizard, Spock, Scissors, Paper]

# Without a list of figures, you get all those that fit the experiments.
# figures:
#   - {kind: outcomes, by: set, where: {ablations: 0->3}}
#   - {kind: densities, where: {M: 1e-5, ablations: 0->3}, survivors: 3}
