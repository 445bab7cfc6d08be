# Wu and Takagi, figure 1. A gap that changes the type is `slower` times as long as one that keeps it,
# so slower = 1 gives their Poisson (one stage) and Erlang (two stages) curves. `rate` is the true
# arrival rate, one over the mean gap; their (29) averages rates instead.
name: Wu and Takagi, figure 1
sweep:
  slower: [1, 2]
  stages: [1, 2]
  rate: [2, 4, 6, 8]
let:
  gap: 1 / (rate * (0.76 + 0.24 * slower))
queue:
  arrivals:
    type: semi-markov
    transitions: [[0.8, 0.2], [0.3, 0.7]]
    times:
      - [&same {type: erlang, stages: stages, mean: gap}, &other {type: erlang, stages: stages, mean: slower * gap}]
      - [*other, *same]
  service: {type: exponential, rate: 10}
  discipline: ps
measures:
  - {mean: sojourn}
