# The paper's Figures 8-10. The quota cannot change a plan, so each price is solved once for each fleet.
name: carbon-quota
instance: ../instances/liao-2019.yaml
fleets: [electric, fuel]
sweep:
  carbon.price_per_kg: [0.05, 1.25, 5]
  carbon.quota_kg: {from: 20, to: 400, step: 20}
solver: {algorithm: memetic, replications: 20, seed: 1}
