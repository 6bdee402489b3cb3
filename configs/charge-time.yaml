# The paper's Figure 7: what slower charging costs, with a battery small enough to need it.
name: charge-time
instance: ../instances/liao-2019.yaml
fleets: [electric]
set: {vehicles.electric.battery_kwh: 17}
sweep:
  vehicles.electric.charging.time_h: [0.5, 1, 1.5, 2, 2.5, 3]
solver: {algorithm: memetic, replications: 20, seed: 1}
