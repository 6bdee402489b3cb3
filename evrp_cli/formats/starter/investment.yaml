# yaml-language-server: $schema=investment.schema.json
# Which vans to own. All prices here are made up. Replace them with your quotes.
name: investment
instance: instance.yaml
years: 6                         # how long the vans are kept
discount_rate: 0.07

# The instance's fixed_cost stands for a van's share of its purchase, which is counted under own here.
set:
  vehicles.electric.fixed_cost: 0
  vehicles.fuel.fixed_cost: 0

# Each kind of day is the instance with some values changed.
# If the site table has a day or date column, each value is a day, and they share per_year equally.
days:
  - {name: mild, per_year: 190}
  - {name: winter, per_year: 60, set: {vehicles.electric.kwh_per_km: {empty: 0.28, full: 0.34}}}
  # - {name: peak, per_year: 20, set: {sites: peak.xlsx}}

# For each van, driven or idle. Only purchase is required. A type that is left out is hired by the day.
own:
  electric: {purchase: 48000, resale: 12000, charger: 2000, yearly: 1500}
  fuel: {purchase: 33000, resale: 9000, yearly: 1800}  # most: 6 would limit their number

# baseline: {fuel: 3}            # left out: the cheapest fleet with no electric van
solver: {replications: 4, seed: 1}
