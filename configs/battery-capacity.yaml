# The paper's Figure 6: what a larger battery buys.
name: battery-capacity
instance: ../instances/liao-2019.yaml
fleets: [electric]
sweep:
  vehicles.electric.battery_kwh: [17, 22, 27, 32, 37]
solver: {algorithm: memetic, replications: 20, seed: 1}
