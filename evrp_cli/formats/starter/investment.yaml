# yaml-language-server: $schema=investment.schema.json
# Which vans to own. All prices here are made up. Replace them with your quotes.
name: investment
instance: instance.yaml
years: 6                         # the years that are planned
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

# To plan when to buy, say what you own today and what will change. The first year is year 1.
#   Under own.fuel, add   have: [{count: 3, worth: 14000, resale: 4000, years_left: 3}]
# growth: {vehicles.fuel.price_per_l: 0.03, own.electric.purchase: -0.04}
# changes:
#   - {from_year: 4, set: {carbon.price_per_kg: 0.15}}

# What you are unsure of. The report says in what share of 256 drawn futures each fleet is the cheapest.
# Prices take no time. A speed or a consumption does, since each future is then planned anew.
uncertain:
  vehicles.fuel.price_per_l: {triangular: [1.2, 1.6, 2.2]}
  own.electric.resale: {uniform: [6000, 18000]}

# To choose the depot's grid connection too, in place of the instance's overnight.grid_kw:
# connections:
#   - {grid_kw: 11}
#   - {grid_kw: 50, purchase: 18000, yearly: 1500}

# baseline: {fuel: 3}            # left out: the cheapest with as few electric vans as will do
solver: {seed: 1}
