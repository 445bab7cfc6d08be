# Venturi's exercise 1: the service is exponential of rate 1 or of rate 4, with equal chances. It ends
# by asking for the densities of the wait and the sojourn.
name: Venturi, exercise 1
queue:
  arrivals: {type: poisson, rate: 1.1}
  service: {type: hyperexponential, probabilities: [0.5, 0.5], rates: [1, 4]}
measures:
  - {mean: wait}
  - {mean: sojourn}
  - {mean: queued}
  - {mean: customers}
  - {pmf: customers, at: {from: 0, to: 4}}
  - {pdf: wait, at: [0.5, 2]}
  - {pdf: sojourn, at: [0.5, 2]}
  - {quantile: sojourn, at: 0.99}
