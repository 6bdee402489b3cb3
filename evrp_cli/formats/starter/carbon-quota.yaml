# yaml-language-server: $schema=experiment.schema.json
# What a quota is worth. While it sells at the buying price it changes no plan, so each price is solved once.
name: carbon-quota
instance: instance.yaml
fleets: [electric, fuel]
sweep:
  carbon.price_per_kg: [0.08, 0.4]
  carbon.quota_kg: {from: 0, to: 100, step: 20}
solver: {replications: 4, seed: 1}
