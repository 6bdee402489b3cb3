# The paper's fuel vans on generated sites, at the default budget and at twenty times that.
instance: ../../instances/liao-2019.yaml
fleets: [fuel]
set:
  sites: null
  generate.horizon_h: 16
  generate.stations: 9
  vehicles.fuel.count: null
sweep:
  generate.customers: [50, 100, 200]
  solver.effort: [1, 20]
  solver.replications: [5, 1]
together: [[solver.effort, solver.replications]]
