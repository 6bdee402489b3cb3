# The rules of a real day in `make regression`. Its baseline is results/regression/regression-real-day.csv.
name: regression-real-day
instance: ../instances/made-up-city.yaml
fleets: [electric, fuel]
set:
  vehicles.electric.battery_kwh: 30
  vehicles.electric.max_shift_h: 8.5
  vehicles.electric.charging.curves: {default: [{up_to: 0.7, kw: 50}, {up_to: 1, kw: 15}]}
  vehicles.fuel.max_shift_h: 8.5
sweep:
  travel.congestion: [[], [{from_h: "8:00", to_h: "9:30", speed_share: 0.7}]]
solver: {algorithm: memetic, replications: 2, seed: 1, iterations: 2000}
share_plans: false
break_even_rounds: 0
