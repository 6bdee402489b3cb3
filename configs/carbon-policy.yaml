# Four carbon policies on the paper's case, with three vans of either type.
name: carbon-policy
instance: ../instances/liao-2019.yaml
fleets: [electric+fuel]
set: {max_vehicles: 3}
sweep:
  # The lists are read in step.
  #                           tax   trading     offsets only  cap
  carbon.price_per_kg:      [1.25, 1.25, 1.25, 1.25, 1.25, 0]
  carbon.quota_kg:          [0,    100,  150,  100,  150,  0]
  carbon.sell_price_per_kg: [null, null, null, 0,    0,    null]
  carbon.cap_kg:            [null, null, null, null, null, 100]
together:
  - [carbon.price_per_kg, carbon.quota_kg, carbon.sell_price_per_kg, carbon.cap_kg]
solver: {algorithm: memetic, replications: 10, seed: 1}
