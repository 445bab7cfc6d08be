# Rusek and Papir give no figure. This is their Theorem 1 on their motive: packets of two sizes that
# come in runs (stay = 0.9) or nearly at random (stay = 0.55), with the same mean.
name: Rusek and Papir, Theorem 1
sweep:
  stay: [0.55, 0.9]
queue:
  arrivals: {type: poisson, rate: 0.8}
  service:
    type: semi-markov
    transitions: [[stay, 1 - stay], [1 - stay, stay]]
    times: [{type: exponential, mean: 0.3}, {type: exponential, mean: 1.7}]
  capacity: 6
  start: {customers: 0, service-state: 1}
method: potential
measures:
  - {pmf: customers, at: [0, 6], time: [5, 20, 200]}
  - {pmf: customers, at: [0, 6]}
