# Wu and Takagi, figure 2: bursts for 5% of the time, as the semi-Markov process that their (32) to
# (35) match to an MMPP. With bursty = 0 both states have the same gaps, which gives their Poisson (one
# stage) and Erlang (two stages) curves.
name: Wu and Takagi, figure 2
sweep:
  bursty: [0, 1]
  stages: [1, 2]
  rate: [1, 3, 5]
let:
  total: 0.75 * rate + 5.75 * rate + 0.05 + 0.95      # (32)
  product: 0.75 * rate * 5.75 * rate + rate           # (34)
  fast: (total + sqrt(total^2 - 4 * product)) / 2
  slow: product / fast
  q: (1 - rate / fast) / (fast - slow)                # (33)
  p: rate / product - q                               # (35)
queue:
  arrivals:
    type: semi-markov
    transitions: [[1 - p, p], [q, 1 - q]]
    times:
      - {type: erlang, stages: stages, mean: bursty / slow + (1 - bursty) / rate}
      - {type: erlang, stages: stages, mean: bursty / fast + (1 - bursty) / rate}
  service: {type: exponential, rate: 10}
  discipline: ps
measures:
  - load
  - {mean: sojourn}
