# The paper's algorithm in `make regression`. Its baseline is results/regression/regression-paper-ga.csv.
name: regression-paper-ga
instance: ../instances/liao-2019.yaml
fleets: [electric, fuel]
solver: {algorithm: paper-ga, replications: 3, seed: 1}
