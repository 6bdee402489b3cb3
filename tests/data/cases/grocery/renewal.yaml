# A made-up year of the grocery round, with made-up prices.
name: renewal
instance: close.yaml
years: 6
discount_rate: 0.07
days:
  - {name: quiet, per_year: 60, set: {sites: quiet.csv}}
  - {name: normal, per_year: 210}
  - {name: peak, per_year: 30, set: {sites: peak.csv}}
own:
  electric: {purchase: 48000, resale: 12000, charger: 2000, yearly: 1500, most: 6}
  diesel: {purchase: 33000, resale: 9000, yearly: 1800, most: 6}
solver: {replications: 5}
