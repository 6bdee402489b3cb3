# yaml-language-server: $schema=experiment.schema.json
# What slower charging costs, with a battery small enough to need it.
name: charge-time
instance: instance.yaml
fleets: [electric]
set: {vehicles.electric.battery_kwh: 25}
sweep:
  vehicles.electric.charging.power_kw: [7, 11, 22, 50]
solver: {replications: 4, seed: 1}
