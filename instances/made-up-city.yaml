# Made up: no such city, customers or prices exist. docs/guides/tutorial.md works through it.
name: made-up-city
currency: EUR
sites: made-up-city-sites.csv
travel:
  speed_kmh: 35
  detour_factor: 1.3
windows:
  late_cost_per_h: 40
carbon:
  price_per_kg: 0.08
max_vehicles: 5
vehicles:
  electric:
    drive: electric
    payload_t: 1
    fixed_cost: 54
    cost_per_km: 0.07
    driver_cost_per_h: 22
    departure: best
    battery_kwh: 38
    reserve_kwh: 4
    kwh_per_km: {empty: 0.22, full: 0.28}
    price_per_kwh: 0.28
    charging_efficiency: 0.9
    grid_kg_per_kwh: 0.35
    charging: {policy: partial, power_kw: 50, setup_h: "0:05"}
  fuel:
    drive: fuel
    payload_t: 1
    fixed_cost: 36
    cost_per_km: 0.09
    driver_cost_per_h: 22
    departure: best
    l_per_km: {empty: 0.09, full: 0.12}
    price_per_l: 1.6
    kg_per_l: 2.63
