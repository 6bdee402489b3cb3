# yaml-language-server: $schema=experiment.schema.json
# From which carbon price is the electric fleet the cheaper one?
name: carbon-price
instance: instance.yaml
fleets: [electric, fuel]
sweep:
  carbon.price_per_kg: [0, 0.1, 0.2, 0.4, 0.8]
solver: {replications: 4, seed: 1}
