# The paper's algorithm, the default one and a short plug-in, with two seconds each on 15 generated instances:
#   evrp sweep configs/equal-time.yaml --plugin configs/reinsert.py
name: equal-time
instance: ../instances/liao-2019.yaml
fleets: [electric]
set:
  sites: null
  sites.depot.latest_h: null  # as in the paper, the depot never closes
sweep:
  generate.customers: [25, 50, 100]
  vehicles.electric.count: [6, 11, 20]
  generate.seed: {from: 1, to: 5, step: 1}
  solver.algorithm: [paper-ga, memetic, reinsert]
together: [[generate.customers, vehicles.electric.count]]
group_by: [generate.customers]
solver: {time_limit: 2, replications: 3}
