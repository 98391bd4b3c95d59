name: paper
experiments:
  oes_0_3: &oes
    step: oes
    L: 200
    M: &main {from: 1e-7, to: 1e-3, per_decade: 4}
    network: rpsls
    ablations: [[0->3]]
    mcs: 200k
    seeds: 250
    stop_when_settled: true
  oes_ablated: &ablated
    <<: *oes
    M: {from: 1e-8, to: 1e-3, per_decade: 4}
    ablations: [[0->1], [0->3]]
    seeds: 150
  res_ablated:
    <<: *ablated
    step: res
  res_unablated:
    <<: *oes
    step: res
    L: [75, 150, 200]
    ablations: [[]]
    seeds: 100
  oes_unablated:
    <<: *oes
    ablations: [[]]
    seeds: 100
  appendix_a:
    <<: *oes
    M: {from: 2.5e-7, to: 1e-3, factor: 2.5}
    ablations: [[]]
  appendix_b:
    <<: *ablated
    M: {from: 1e-7, to: 1e-3, factor: 2.5}
    seeds: 250
  appendix_c:
    <<: *ablated
    step: res
    M: [1e-7, 2.51189e-7, 3.98107e-7, 6.30957e-7, 1e-6, 1.58489e-6, 1.58489e-5, 1.58489e-4, 3.98107e-4, 1e-3]
    seeds: 175
  res_half_mu:
    <<: *oes
    step: res
    mu: 0.5
    M: [1e-7, 1e-5]
    ablations: [[]]
    seeds: 100
figures: []
