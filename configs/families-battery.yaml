# The paper's Inference I, on the instances of families.yaml. It is apart from that file so that the two fleets
# get equally many searches there. Each cell also tries the plans of its instance's 14 other cells.
name: families-battery
instance: ../instances/liao-2019.yaml
fleets: [electric]
set: {sites: null, vehicles.electric.count: null}
sweep:
  generate.customers: [25, 50, 100]
  solver.iterations: [20000, 50000, 120000]
  generate.layout: [random, clustered, mixed]
  generate.seed: [1, 2]
  vehicles.electric.battery_kwh: [17, 22, 27, 32, 37]
  vehicles.electric.charging.time_h: [0.5, 1, 3]
together: [[generate.customers, solver.iterations]]
group_by: generate.customers
solver: {replications: 1, seed: 1}
