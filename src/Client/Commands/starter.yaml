# yaml-language-server: $schema=queuecluster.schema.json
name: Waits and loss under bursty arrivals

# Every combination of these values is a point. Any number below may be an expression in them.
sweep:
  rho: {from: 0.5, to: 0.9, step: 0.1}

queue:
  # Two phases of equal length, one with 3 times the rate of the other. For random arrivals: {type: poisson, rate: rho}
  # From a log: {type: trace, file: log.csv, column: timestamp, holds: timestamps}
  arrivals:
    type: mmpp
    rates: [1.5 * rho, 0.5 * rho]
    generator: [[-0.05, 0.05], [0.05, -0.05]]
  # Times are in any one unit. With units, as in 5ms and 100/s, that is the second.
  service: {type: gamma, shape: 2, mean: 1}
  servers: 1
  # This counts those in service. Leave it out for no limit.
  capacity: 50
  # For customers who give up: patience: {type: exponential, mean: 30}

# Exact where there is a method, and simulated where there is none. Each row says which.
method: best

measures:
  - loss
  - {mean: wait}
  - {quantile: sojourn, at: 0.99}

# To search for the capacity instead, write `capacity: b` above, and:
# find: {smallest: b, from: 1, to: 100000, such-that: loss, at-most: 1e-6}
