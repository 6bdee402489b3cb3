# The paper's break-even and its Inferences II and IV, with its vans on 18 made-up instances. See docs/guides/paper.md.
# Inference III needs no sweep: the quota takes the same amount off every plan, so it cannot change a route.
name: families
instance: ../instances/liao-2019.yaml
fleets: [electric, fuel]
set: {sites: null, vehicles.electric.count: null, vehicles.fuel.count: null}
sweep:
  generate.customers: [25, 50, 100]
  solver.iterations: [20000, 50000, 120000]
  generate.layout: [random, clustered, mixed]
  generate.seed: [1, 2]
  carbon.price_per_kg: [0.05, 0.25, 1.25, 5]
together: [[generate.customers, solver.iterations]]
group_by: generate.customers
solver: {replications: 2, seed: 1}
break_even_rounds: 2
