# How many packets must a 1 Gbit/s port hold? Packets of 64, 576 and 1500 bytes come in runs of one
# size, so their service times are correlated. Time is in seconds.
name: Router buffer, 1 Gbit/s
sweep:
  rho: [0.5, 0.8, 0.95]
  b: [16, 64, 256]
let:
  byte: 8 / 1e9
  packet: byte * (64 * 0.5 + 576 * 0.25 + 1500 * 0.25)
queue:
  arrivals: {type: poisson, rate: rho / packet}
  service:
    type: semi-markov
    transitions: [[0.9, 0.05, 0.05], [0.1, 0.85, 0.05], [0.1, 0.05, 0.85]]
    times:
      - {type: deterministic, value: 64 * byte}
      - {type: deterministic, value: 576 * byte}
      - {type: deterministic, value: 1500 * byte}
  capacity: b
measures:
  - loss
  - {mean: customers}
  - {quantile: customers, at: 0.99}
  - {mean: customers, time: 0.0001}
