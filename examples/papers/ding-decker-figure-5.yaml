# Ding and Decker, figure 5: SSMP/D/1 with the gaps of their (30) to (32). At each load the gaps keep
# their law, and only the correlation kappa of their states changes.
name: Ding and Decker, figure 5
sweep:
  rho: [0.3, 0.5, 0.7]
  kappa: [-0.1, 0, 0.3, 0.6, 0.8]
let:
  p12: (1 - kappa) * 0.1
  p21: (1 - kappa) * 0.9
queue:
  clock: slots
  arrivals:
    type: semi-markov
    transitions: [[1 - p12, p12], [p21, 1 - p21]]
    times:
      - {type: geometric, mean: 1 / (2 * rho * 0.9)}
      - {type: binomial, trials: 32, p: 1 / (2 * rho * 0.1 * 32)}
  service: {type: deterministic, value: 1}
measures:
  - {mean: wait}
