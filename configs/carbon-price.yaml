# From which carbon price is the electric fleet the cheaper one? The paper tries 0.05, 0.25, 1.25 and 5 CNY/kg.
name: carbon-price
instance: ../instances/liao-2019.yaml
fleets: [electric, fuel]
sweep:
  carbon.price_per_kg: [0, 0.05, 0.25, 0.5, 0.75, 1.25, 2.5, 5]
solver: {algorithm: memetic, replications: 20, seed: 1}
