# The study whose runs are in format-1.h5.
experiments:
  e:
    step: [oes, res]
    L: 6
    M: 0.002
    network: [[0, 0.5, 0], [0, 0, 1], [1, 0, 0]]
    mu: 0.8
    vacancies: 0.1
    mcs: 25
    seeds: [1, 7]
    every: 4
    snapshots: [0, 10]
