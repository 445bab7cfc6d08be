# One point: a large buffer draining, whose sharp front needs thousands of nodes.
queue:
  arrivals: {type: poisson, rate: 0.5}
  service:
    type: semi-markov
    transitions: [[0.8, 0.1, 0.1], [0.1, 0.8, 0.1], [0.1, 0.1, 0.8]]
    times: [{type: gamma, shape: 0.6, mean: 0.4}, {type: gamma, shape: 1.5, mean: 1}, {type: gamma, shape: 2.5, mean: 1.6}]
  capacity: 60000
  start: {customers: 60000}
measures:
  - {mean: customers, time: [30000, 120000]}
