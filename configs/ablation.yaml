# The three improvements that the paper claims for its genetic algorithm, each switched off in turn and all at once:
# the greedy first population, the whole-segment crossover and hill climbing. The last setting keeps all three, and
# switches off our own choice of cutting routes optimally.
name: ablation
instance: ../instances/liao-2019.yaml
fleets: [electric]
set:
  sites: null
  sites.depot.latest_h: null  # as in the paper, the depot never closes
  generate.customers: 30  # as many as the paper has
  vehicles.electric.count: 6
sweep:
  generate.seed: {from: 1, to: 16, step: 1}
  solver.greedy_share:       [0.5,     0,       0.5,     0.5,     0,       0.5]
  solver.crossover_operator: [segment, segment, order,   segment, order,   segment]
  solver.hill_climbing:      [100,     100,     100,     0,       0,       100]
  solver.route_cutting:      [optimal, optimal, optimal, optimal, optimal, sequential]
together: [[solver.greedy_share, solver.crossover_operator, solver.hill_climbing, solver.route_cutting]]
# A tenth of the paper's 3000 generations, because a run with the order crossover takes many times longer.
solver: {algorithm: paper-ga, generations: 300, replications: 3}
