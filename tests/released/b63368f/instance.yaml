name: rounds
currency: EUR
sites: sites.csv
travel:
  speed_kmh: 55
  detour_factor: 1.3
  congestion: [{from_h: 7:30, to_h: 9:00, speed_share: 0.7}]
windows: {early: wait, late_cost_per_h: 40}
carbon: {price_per_kg: 0.1, quota_kg: 10}
vehicles:
  electric:
    drive: electric
    count: 2
    payload_t: 1
    volume_m3: 5
    depots: {west: 1, east: 1}
    reload_h: 0.3
    departure: best
    max_shift_h: 9
    fixed_cost: 60
    cost_per_km: 0.1
    driver_cost_per_h: 20
    battery_kwh: 24
    start_kwh: 22
    reserve_kwh: 2
    kwh_per_km: {empty: 0.22, full: 0.28}
    price_per_kwh: 0.3
    charging_efficiency: 0.9
    grid_kg_per_kwh: 0.5
    charging:
      policy: partial
      power_kw: 40
      setup_h: 0.1
      up_to: 0.9
      curves: {rapid: [{up_to: 0.6, kw: 40}, {up_to: 1, kw: 20}]}
  diesel:
    drive: fuel
    payload_t: 1.2
    returns: false
    departure: best
    fixed_cost: 90
    cost_per_km: 0.1
    driver_cost_per_h: 20
    l_per_km: {empty: 0.08, full: 0.11}
    price_per_l: 1.6
    kg_per_l: 2.65
