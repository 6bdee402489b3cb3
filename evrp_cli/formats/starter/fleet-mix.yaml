# yaml-language-server: $schema=experiment.schema.json
# Cost and emissions as electric vans replace fuel ones, one at a time.
name: fleet-mix
instance: instance.yaml
fleets: [electric+fuel]
sweep:
  vehicles.electric.count: [0, 1, 2, 3]
  vehicles.fuel.count: [3, 2, 1, 0]
  carbon.price_per_kg: [0.08, 0.4]
# These two lists are read in step, so the fleet always has three vans.
together:
  - [vehicles.electric.count, vehicles.fuel.count]
solver: {replications: 4, seed: 1}
