# A mail gateway scans one message at a time. Senders hand over their messages in bursts: most bring a
# few, and now and then a mailing brings dozens. At the same load, how much does the size of the bursts
# cost in waiting, and how many messages does a spool of 200 turn away? Time is in seconds.
name: Mail gateway with bursts of messages
sweep:
  burst: [1, 8, 16]
let:
  scan: 0.05
  rho: 0.8
queue:
  arrivals: {type: poisson, rate: rho / scan / burst}
  batch: {type: geometric, mean: burst - 1, shift: 1}
  service: {type: gamma, mean: scan, cv: 0.6}
  capacity: 200
measures:
  - loss
  - {mean: customers}
  - {mean: wait}
  - {quantile: sojourn, at: 0.95}
simulation: {customers: 100000, replications: 16}
