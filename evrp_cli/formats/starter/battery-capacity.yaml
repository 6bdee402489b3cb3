# yaml-language-server: $schema=experiment.schema.json
# What a larger battery buys.
name: battery-capacity
instance: instance.yaml
fleets: [electric]
sweep:
  vehicles.electric.battery_kwh: [20, 30, 40, 50, 70]
solver: {replications: 4, seed: 1}
