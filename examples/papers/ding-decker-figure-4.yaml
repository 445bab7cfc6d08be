# Ding and Decker, figure 4: M/M/1 at load 0.7 in slots, after 10 to 40 steps of Lindley's recursion
# from an empty queue and from a long wait. Both sides close in on the stationary tail.
name: Ding and Decker, figure 4
sweep:
  first: [0, 25]
queue:
  clock: slots
  slot: 0.1
  arrivals: {type: poisson, rate: 0.7}
  service: {type: exponential, mean: 1}
  start: {wait: first}
measures:
  - {tail: wait, at: {from: 0, to: 15, step: 2.5}, customer: [10, 20, 30, 40]}
  - {tail: wait, at: {from: 0, to: 15, step: 2.5}}
