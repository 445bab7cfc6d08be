# Venturi's M/D/1. With a service time m other than 1, it shows that the numbers N and N_q do not
# depend on m, although his formulas for them carry an m^2.
name: Venturi, M/D/1
sweep:
  rho: [0.3, 0.6, 0.85]
let:
  m: 2
queue:
  arrivals: {type: poisson, rate: rho / m}
  service: {type: deterministic, value: m}
measures:
  - {mean: customers}
  - {mean: queued}
  - {mean: sojourn}
  - {mean: wait}
  - {tail: wait, at: [m, 2 * m]}
