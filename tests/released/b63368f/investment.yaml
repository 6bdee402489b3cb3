name: renewal
instance: instance.yaml
years: 6
discount_rate: 0.07
set:
  sites.007.allowed: null
  vehicles.electric.fixed_cost: 0
  vehicles.diesel.fixed_cost: 0
  vehicles.diesel.returns: true
days:
  - {name: normal, per_year: 210}
  - {name: winter, per_year: 60, set: {vehicles.electric.kwh_per_km: 0.3}}
own:
  electric: {purchase: 38000, resale: 12000, charger: 2000, yearly: 1500, most: 2}
  diesel: {purchase: 33000, resale: 9000, yearly: 1800, most: 3}
what_if: [own.electric.purchase, vehicles.diesel.price_per_l]
break_even_rounds: 1
solver: {replications: 2, iterations: 300}
