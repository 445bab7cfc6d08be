# Ohta, Shimada and Morii give no figure. This is their motive: the busy period of a multiplexer of
# on-off cells, whose service takes one slot or, with the chance `long`, two.
name: Ohta, Shimada and Morii, busy periods
sweep:
  long: [0, 0.3]
  L: [2, 8, 32]
queue:
  clock: slots
  arrivals:
    type: batches
    matrices:
      - [[0.76, 0.04], [0.02, 0.08]]
      - [[0.19, 0.01], [0.08, 0.32]]
      - [[0, 0], [0.1, 0.4]]
  service: {type: discrete, values: [1, 2], probabilities: [1 - long, long]}
  capacity: L
measures:
  - {moment: busy-period, at: [1, 2, 3]}
  - {tail: busy-period, at: 10}
  - loss
