# When to replace five diesel vans. All prices are made up. Run it with evrp invest.
name: replacement
instance: ../instances/made-up-week.yaml
years: 7
discount_rate: 0.07
days:
  - {name: mild, per_year: 190}
  - {name: winter, per_year: 60, set: {vehicles.electric.kwh_per_km: {empty: 0.28, full: 0.34}}}
own:
  electric: {purchase: 52000, resale: 9000, charger: 2000, yearly: 1500, grant: 5000}
  diesel:
    purchase: 36000
    resale: 8000
    yearly: 1800
    have: [{count: 5, worth: 11000, resale: 4000, years_left: 3, yearly: 2400}]
connections:
  - {grid_kw: 6}
  - {grid_kw: 22, purchase: 6000, yearly: 400}
growth: {vehicles.diesel.price_per_l: 0.03, own.electric.purchase: -0.04}
changes:
  - {from_year: 2, set: {own.electric.grant: 0}}
  - {from_year: 4, set: {columns.allowed: {heading: ZE zone, if_yes: electric}}}
what_if: [own.electric.purchase, vehicles.diesel.price_per_l]
uncertain:
  vehicles.diesel.price_per_l: {triangular: [1.2, 1.6, 2.2]}
  own.electric.resale: {uniform: [5000, 14000]}
