# yaml-language-server: $schema=experiment.schema.json
# What the price at public chargers does to the comparison, with a battery small enough to need them.
name: public-price
instance: instance.yaml
fleets: [electric, fuel]
set: {vehicles.electric.battery_kwh: 25}
sweep:
  sites.station.price_per_kwh: [0.3, 0.5, 0.7, 0.9]
solver: {replications: 4, seed: 1}
