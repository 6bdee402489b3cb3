# What the price at public chargers does to the comparison, with a battery small enough to need them.
name: public-price
instance: ../instances/made-up-city.yaml
fleets: [electric, fuel]
set: {vehicles.electric.battery_kwh: 25}
sweep:
  sites.station.price_per_kwh: [0.3, 0.5, 0.7, 0.9]
solver: {replications: 2, seed: 1}
