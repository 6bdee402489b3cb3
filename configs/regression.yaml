# The fixed set behind `make regression`. Its baseline is results/regression/regression-set.csv.
name: regression-set
instance: ../instances/liao-2019.yaml
fleets: [electric, fuel, electric+fuel]
set: {max_vehicles: 3}
sweep:
  carbon.price_per_kg: [0.05, 1.25]
  vehicles.electric.battery_kwh: [27, 17, 17]
  vehicles.electric.charging.policy: [when-needed, full, partial]
  windows.early: [serve, serve, wait]
together:
  - [vehicles.electric.battery_kwh, vehicles.electric.charging.policy, windows.early]
solver: {algorithm: memetic, replications: 3, seed: 1}
# A borrowed plan could hide a cell that got worse.
share_plans: false
break_even_rounds: 0
