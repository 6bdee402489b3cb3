name: round
currency: EUR
sites: sites.csv
max_vehicles: 3
travel: {detour_factor: 1.3, time_matrix: hours.csv}
windows: {early: wait, early_cost_per_h: 0, late_cost_per_h: 40}
carbon: {price_per_kg: 0.1, quota_kg: 10}
vehicles:
  electric:
    drive: electric
    count: 2
    payload_t: 1
    max_km: 260
    fixed_cost: 60
    cost_per_km: 0.1
    driver_cost_per_h: 20
    battery_kwh: 24
    reserve_kwh: 2
    kwh_per_km: {empty: 0.22, full: 0.28}
    price_per_kwh: 0.3
    grid_kg_per_kwh: 0.5
    thermal_share: 0.6
    charging: {policy: partial, power_kw: 40, setup_h: 0.1}
  diesel:
    drive: fuel
    payload_t: 1.2
    fixed_cost: 40
    cost_per_km: 0.1
    driver_cost_per_h: 20
    l_per_km: {empty: 0.08, full: 0.11}
    price_per_l: 1.6
    kg_per_l: 2.65
