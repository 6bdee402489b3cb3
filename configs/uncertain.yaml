# How sure is it that one fleet is the cheaper? The paper's case, with four prices and the battery unknown.
# The ranges are illustrative. The carbon price runs over the paper's three lowest values.
name: uncertain
instance: ../instances/liao-2019.yaml
fleets: [electric, fuel]
uncertain:
  vehicles.fuel.price_per_l: {uniform: [5, 12]}
  vehicles.electric.price_per_kwh: {triangular: [0.4, 0.82, 1.2]}
  carbon.price_per_kg: {triangular: [0.05, 0.25, 1.25]}
  windows.late_cost_per_h: {uniform: [20, 40]}
  vehicles.electric.battery_kwh: {normal: [27, 4]}
futures: 256
solver: {algorithm: memetic, replications: 20, seed: 1}
