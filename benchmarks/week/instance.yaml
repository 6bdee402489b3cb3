# A made-up week of 62 to 90 orders a day. docs/benchmarks.md has its figures.
name: week
currency: EUR
sites: orders.csv
columns:
  id: Order No.
  service_h: {heading: Unload mins, unit: min}
  demand_kg: Gross Wt (kg)
  window: Delivery Window
extra_sites:
  - {id: depot, kind: depot, lat: 52.195, lon: 6.03, earliest_h: 6:30, latest_h: 19:00}
  - {id: fast-A1-oost, kind: station, lat: 52.285, lon: 6.60, power_kw: 150, price_per_kwh: 0.59}
  - {id: fast-Zwolle, kind: station, lat: 52.49, lon: 6.06, power_kw: 150, price_per_kwh: 0.59}
  - {id: fast-Arnhem, kind: station, lat: 51.97, lon: 5.86, power_kw: 150, price_per_kwh: 0.59}
  - {id: fast-A1-west, kind: station, lat: 52.17, lon: 5.55, power_kw: 150, price_per_kwh: 0.59}
day: "2026-03-13"
ignore_columns: [Account, Town, Colli, ZE zone, Route, Seq]
travel: {speed_kmh: 58, detour_factor: 1.3}
windows: {early: wait}
carbon: {price_per_kg: 0.0}
vehicles:
  electric:
    drive: electric
    payload_t: 1.0
    cost_per_km: 0.05
    driver_cost_per_h: 26
    departure: best
    max_shift_h: 9
    battery_kwh: 68
    reserve_kwh: 7
    kwh_per_km: {empty: 0.27, full: 0.32}
    price_per_kwh: 0.20
    charging_efficiency: 0.9
    grid_kg_per_kwh: 0.27
    charging: {policy: partial, power_kw: 80, setup_h: 0:06, at_depot: false, up_to: 0.85}
  diesel:
    drive: fuel
    payload_t: 1.3
    cost_per_km: 0.075
    driver_cost_per_h: 26
    departure: best
    max_shift_h: 9
    l_per_km: {empty: 0.09, full: 0.11}
    price_per_l: 1.50
    kg_per_l: 2.65
