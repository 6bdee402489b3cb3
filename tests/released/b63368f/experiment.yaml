name: proved
instance: instance.yaml
fleets: [electric, diesel]
set:
  sites.007.allowed: null
  vehicles.electric.reload_h: null
  vehicles.electric.count: 3
  vehicles.electric.depots: [west, east]
  vehicles.diesel.fixed_cost: 40
  vehicles.diesel.returns: true
sweep:
  carbon.price_per_kg: [0, 6]
  vehicles.electric.battery_kwh: [24, 40]
solver: {replications: 2, iterations: 300, prove: 60}
