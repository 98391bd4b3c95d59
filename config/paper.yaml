# yaml-language-server: $schema=../docs/study.schema.json
name: paper
description: >-
  The 32 figures of Cliff (2024), "Never Mind The No-Ops", EMSS 2024, at the paper's own scale.

# Experiments overlap freely: each distinct run is simulated once. All those at L = 200 come to 128
# distinct models, which one pack of lanes advances together.
experiments:
  oes_0_3: &oes
    step: oes
    L: 200
    M: {from: 1e-7, to: 1e-3, per_decade: 4}
    network: rpsls
    species: &rpsls [Rock, Lizard, Spock, Scissors, Paper]
    ablations: [[0->3]]
    mcs: 200k
    seeds: 250  # the paper gives no count
    stop_when_settled: true  # no figure shows a lattice

  # "One ablation" means 0->1 or 0->3, with no split given. They differ greatly, so both are shown.
  oes_ablated: &ablated
    <<: *oes
    M: {from: 1e-8, to: 1e-3, per_decade: 4}
    ablations: [[0->1], [0->3]]
    seeds: 150
  res_ablated: {<<: *ablated, step: res}

  oes_unablated: &unablated {<<: *oes, ablations: [[]], seeds: 100}
  res_75: &res {<<: *unablated, step: res, L: 75}
  res_150: {<<: *res, L: 150}

  appendix_a: {<<: *unablated, M: {from: 2.5e-7, to: 1e-3, factor: 2.5}, seeds: 250}
  appendix_b: {<<: *ablated, M: {from: 1e-7, to: 1e-3, factor: 2.5}, seeds: 250}
  appendix_c:
    <<: *ablated
    step: res
    # Of five values per decade, those that the paper's captions name.
    M: [1e-7, 2.51189e-7, 3.98107e-7, 6.30957e-7, 1e-6, 1.58489e-6, 1.58489e-5, 1.58489e-4, 3.98107e-4, 1e-3]
    seeds: 175

  # For the supplement and the claims.
  res_200: {<<: *res, L: 200, M: 1e-6}
  res_half_mu: {<<: *res, L: 200, mu: 0.5, M: [1e-7, 1e-5]}

figures:
  - {name: rps_network, kind: network, network: rps, species: [Rock, Scissors, Paper], title: The rock-paper-scissors network}
  - {name: rpsls_network, kind: network, network: rpsls, species: *rpsls, title: The rock-paper-scissors-lizard-Spock network}

  - &run {name: oes_run_three_species, kind: densities, experiments: oes_0_3, where: {M: 1e-5}, at: 100k, survivors: 3}
  - {<<: *run, name: oes_run_four_species, where: {M: 1e-7}, survivors: 4}
  - &sets {name: oes_outcomes_100k, kind: outcomes, by: set, experiments: oes_0_3, at: 100k}
  - {<<: *run, name: oes_run_two_species, experiments: oes_ablated, where: {M: 1e-7, ablations: 0->1}, survivors: 2}
  - {<<: *sets, name: oes_outcomes_200k, at: 200k}
  - {<<: *run, name: oes_empty_cells, kind: empty_cells}

  - &res_run {<<: *run, name: res_run_four_species, experiments: appendix_c, where: {M: 1e-7, ablations: 0->3}, survivors: 4}
  - {<<: *res_run, name: res_run_three_species, survivors: 3}
  - {<<: *res_run, name: res_run_two_species, where: {M: 1e-7, ablations: 0->1}, survivors: 2}
  - {name: res_ablated_rho_v, kind: rho_v, pooled: true, experiments: res_ablated}
  - {name: oes_ablated_rho_v, kind: rho_v, pooled: true, experiments: oes_ablated}

  - {name: res_small_lattice_outcomes, kind: outcomes, experiments: res_75}
  - {name: res_small_lattice_min_density, kind: min_density, experiments: res_75}
  - {name: res_large_lattice_min_density, kind: min_density, experiments: res_150}
  - {name: res_large_lattice_rho_v, kind: rho_v, pooled: true, experiments: res_150}
  - {name: oes_unablated_outcomes_100k, kind: outcomes, experiments: oes_unablated, at: 100k}
  - {name: oes_unablated_outcomes_200k, kind: outcomes, experiments: oes_unablated}
  - {name: oes_unablated_rho_v, kind: rho_v, pooled: true, experiments: oes_unablated}

  - &a {name: oes_unablated_species_count, kind: species_count, experiments: appendix_a, where: {M: [2.5e-7, 6.25e-7]}}
  - {<<: *a, where: {M: [1.56e-6, 3.91e-6, 9.77e-6]}}
  - {<<: *a, where: {M: [2.44e-5, 6.10e-5, 1.53e-4]}}
  - {<<: *a, where: {M: [3.81e-4, 9.54e-4]}}

  - &b {name: oes_ablated_species_count, kind: species_count, experiments: appendix_b, where: {M: 1e-7}}
  - {<<: *b, where: {M: [6.25e-7, 1.56e-6, 3.91e-6]}}
  - {<<: *b, where: {M: [9.77e-6, 2.44e-5, 6.10e-5]}}
  - {<<: *b, where: {M: [1.53e-4, 3.81e-4, 9.54e-4]}}

  - &c {name: res_ablated_species_count, kind: species_count, experiments: appendix_c, where: {M: 1e-7}}
  - {<<: *c, where: {M: [2.51e-7, 3.98e-7, 6.31e-7]}}
  - {<<: *c, where: {M: [1e-6, 1.58e-6, 1.58e-5]}}
  - {<<: *c, where: {M: [1.58e-4, 3.98e-4, 1e-3]}}
