# The same week with breaks, a night tariff, two connections, a zone from year 4 and the routes as driven.
name: story
instance: instance.yaml
years: 7
discount_rate: 0.07
set:
  vehicles.electric.break: {duration_h: 0.5, after_work_h: 6}
  vehicles.diesel.break: {duration_h: 0.5, after_work_h: 6}
  overnight.price_per_kwh: [{from_h: 23, to_h: 7, value: 0.14}, {from_h: 7, to_h: 23, value: 0.26}]
  columns.route: Route
  columns.sequence: Seq
  driven_by: diesel
days:
  - {name: mild, per_year: 180}
  - {name: winter, per_year: 70, set: {vehicles.electric.kwh_per_km: {empty: 0.36, full: 0.41}}}
growth: {vehicles.diesel.price_per_l: 0.03, own.electric.purchase: -0.04}
changes:
  - {from_year: 4, set: {columns.allowed: {heading: ZE zone, if_yes: electric}}}
connections:
  - {grid_kw: 17}
  - {grid_kw: 35, purchase: 18000, yearly: 1500}
own:
  electric: {purchase: 52000, resale: 9000, charger: 2500, yearly: 2300, most: 8, grant: 5000}
  diesel:
    purchase: 38000
    resale: 8000
    yearly: 2400
    most: 8
    have: [{count: 5, worth: 14000, resale: 4000, years_left: 3, yearly: 3200}]
