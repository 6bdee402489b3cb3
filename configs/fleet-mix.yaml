# Cost and emissions as electric vans replace fuel ones, one at a time.
name: fleet-mix
instance: ../instances/liao-2019.yaml
fleets: [electric+fuel]
sweep:
  vehicles.electric.count: [0, 1, 2, 3]
  vehicles.fuel.count: [3, 2, 1, 0]
  carbon.price_per_kg: [0.05, 0.53, 1.25]
# These two lists are read in step, so the fleet always has three vans.
together:
  - [vehicles.electric.count, vehicles.fuel.count]
solver: {algorithm: memetic, replications: 20, seed: 1}
