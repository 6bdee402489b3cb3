# The tutorial's question: how many vans should be electric, and from what carbon price?
name: made-up-city
instance: ../instances/made-up-city.yaml
fleets: [electric, fuel, electric+fuel]
sweep:
  carbon.price_per_kg: [0, 0.15, 0.25, 0.5]
solver: {replications: 2, seed: 1}
