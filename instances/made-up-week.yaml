# A made-up week of deliveries, as an order system exports it. All places and prices are made up.
name: made-up-week
currency: EUR
sites: made-up-week.csv
columns: {id: Customer, route: Route, sequence: Seq}
ignore_columns: [ZE zone]        # configs/replacement.yaml reads it from year 4
driven_by: diesel
depot: Depot
day: "2026-03-06"                # for solve; invest takes all five days

travel: {speed_kmh: 40, detour_factor: 1.3}
windows: {early: wait, late_cost_per_h: 40}
carbon: {price_per_kg: 0.08}
overnight:
  price_per_kwh: [{from_h: 23:00, to_h: 6:00, value: 0.2}]

vehicles:
  electric:
    drive: electric
    payload_t: 1
    cost_per_km: 0.07
    driver_cost_per_h: 22
    departure: best
    break: {duration_h: 0:30, after_work_h: 6}  # put in your own law and contract
    max_shift_h: 9
    min_paid_h: 4
    battery_kwh: 50
    reserve_kwh: 5
    kwh_per_km: {empty: 0.22, full: 0.28}
    price_per_kwh: 0.28
    charging_efficiency: 0.9
    grid_kg_per_kwh: 0.35
  diesel:
    drive: fuel
    payload_t: 1
    cost_per_km: 0.09
    driver_cost_per_h: 22
    departure: best
    break: {duration_h: 0:30, after_work_h: 6}
    max_shift_h: 9
    min_paid_h: 4
    l_per_km: {empty: 0.09, full: 0.12}
    price_per_l: 1.6
    kg_per_l: 2.63
