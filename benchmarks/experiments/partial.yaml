# Electric vans with a paid driver, whose stops and amounts the search chooses.
instance: ../../instances/liao-2019.yaml
fleets: [electric]
set:
  sites: null
  generate.horizon_h: 16
  generate.stations: 9
  vehicles.electric.count: null
  vehicles.electric.battery_kwh: 17
  windows.early: wait
  vehicles.electric.driver_cost_per_h: 15
  vehicles.electric.charging: {policy: partial, power_kw: 22, setup_h: 0.1}
  windows.early_cost_per_h: 0
sweep:
  generate.customers: [50, 100, 200]
  solver.effort: [1, 20]
  solver.replications: [5, 1]
together: [[solver.effort, solver.replications]]
