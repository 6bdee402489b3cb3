# Trips, pick-ups and zones in `make regression`. Its baseline is results/regression/regression-rounds.csv.
name: regression-rounds
instance: ../instances/liao-2019.yaml
fleets: [electric, electric+fuel]
set:
  vehicles.electric.payload_t: 0.5
  vehicles.electric.reload_h: 0.25
  vehicles.electric.charging.policy: full
  vehicles.fuel.payload_t: 0.5
  vehicles.fuel.reload_h: 0.25
  sites.7.pickup_t: 0.2
  sites.12.release_h: 1
  sites.20.allowed: electric
sweep:
  vehicles.electric.departure: [opening, best]
solver: {algorithm: memetic, replications: 2, seed: 1, iterations: 2000}
share_plans: false
break_even_rounds: 0
