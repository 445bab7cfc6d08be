# A link of 10 Mbit/s that sends voice first, then bursts of video, then bulk data. A packet is never cut short.
# How much bulk data can it carry before voice suffers? Times are in seconds.
name: Voice, video and data on one link
let:
  byte: 8 / 10e6
sweep:
  data: [100, 250, 400]
queue:
  discipline: priority
  classes:
    - name: voice
      arrivals: {type: poisson, rate: 500}
      service: {type: erlang, stages: 4, mean: 200 * byte}
    - name: video
      arrivals: {type: mmpp, rates: [700, 100], generator: [[-100, 100], [50, -50]]}
      service: {type: erlang, stages: 2, mean: 1000 * byte}
    - name: data
      arrivals: {type: poisson, rate: data}
      service: {type: two-moment, mean: 1200 * byte, cv: 0.7}
measures:
  - load
  - {mean: wait}
  - {quantile: sojourn, at: 0.99}
  - {tail: customers, at: 4, class: [video, data]}
