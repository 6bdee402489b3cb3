# What combining the routes of twenty default replications gains: total_cost against best in summary.csv.
instance: ../../instances/liao-2019.yaml
fleets: [fuel]
set: {sites: null, generate.horizon_h: 16, vehicles.fuel.count: null}
sweep:
  generate.customers: [100, 200]
  generate.seed: [1, 2]
