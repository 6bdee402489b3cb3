name: prices
instance: instance.yaml
fleets: [electric, diesel]
set: {vehicles.diesel.price_per_l: 1.7}
sweep:
  carbon.price_per_kg: {from: 0, to: 2, step: 2}
  vehicles.electric.battery_kwh: [24, 30]
solver: {replications: 2, iterations: 300}
