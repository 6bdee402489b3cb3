# The paper's electric vans and charging rule, with a battery small enough to need stops.
instance: ../../instances/liao-2019.yaml
fleets: [electric]
set:
  sites: null
  generate.horizon_h: 16
  generate.stations: 9
  vehicles.electric.count: null
  vehicles.electric.battery_kwh: 17
sweep:
  generate.customers: [50, 100, 200]
  solver.effort: [1, 20]
  solver.replications: [5, 1]
together: [[solver.effort, solver.replications]]
