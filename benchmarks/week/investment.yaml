# A made-up week of 62 to 90 orders a day. docs/benchmarks.md has its figures.
name: week
instance: instance.yaml
years: 7
discount_rate: 0.07
days:
  - {name: mild, per_year: 180}
  - {name: winter, per_year: 70, set: {vehicles.electric.kwh_per_km: {empty: 0.36, full: 0.41}}}
own:
  electric: {purchase: 52000, resale: 9000, charger: 2500, yearly: 2300, most: 8}
  diesel: {purchase: 38000, resale: 8000, yearly: 2400, most: 8}
