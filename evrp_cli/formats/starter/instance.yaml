# yaml-language-server: $schema=instance.schema.json
# A made-up delivery day: the places and prices are examples. Replace them with yours.
# Units are in the key names. A key that ends in _h takes hours (0.5) or a clock time (0:30).
name: my-fleet
currency: EUR                    # only a label

# CSV, TSV or xlsx, one row a site: depots, any stations, and the customers.
# An empty window means any time. The depot's window is the working day.
# A station's price_per_kwh and session_fee are what public charging costs.
# Optional columns: volume_m3, pickup_kg, release_h, parking_min, allowed (such as electric, in a
# zero-emission zone), and courier_cost with courier_kg for an order that a courier could take.
sites: sites.csv

travel:
  speed_kmh: 40
  detour_factor: 1.3             # road km for each straight-line km
  # osm: region.osm.pbf          # real roads from an OpenStreetMap extract, for sites with lat and lon
  # Or name tables labelled by site id, or a saved OSRM table response:
  # distance_matrix: km.csv
  # time_matrix: hours.csv
  # congestion:                  # times of day with slower roads
  #   - {from_h: 7:30, to_h: 9:30, speed_share: 0.7}

windows:
  early: wait                    # or serve: start at once, and pay the early cost
  early_cost_per_h: 0
  late_cost_per_h: 40            # leave this out to forbid lateness

carbon:
  price_per_kg: 0.08             # 80 a tonne
  quota_kg: 0                    # emissions below the quota are sold
  # sell_price_per_kg: 0         # what unused quota earns, if less; 0 where only offsets can be bought
  # cap_kg: 60                   # the most that a day's plan may emit

overnight:                       # electric vans at the depot between routes; left out, all are refilled
  power_kw: 11                   # each van's plug
  grid_kw: 22                    # the most that the depot can spare for all vans together
  price_per_kwh: [{from_h: 23:00, to_h: 6:00, value: 0.2}]  # in other hours, the van's own price
  # grid_kg_per_kwh: {file: intensity.csv}  # CO2 by the hour; prices can come from a file too
  # shortfall_price_per_kwh: 0.8 # for energy bought elsewhere; left out, the night must supply all

# max_vehicles: 3                # a limit over all the types of a mixed fleet

vehicles:                        # any number of types, under any names
  electric:
    drive: electric
    count: 3                     # an upper limit: only vans that drive are paid for
    payload_t: 1
    # volume_m3: 11
    # reload_h: 0:30             # allows several trips; the van can charge meanwhile
    # depots: {depot: 3}         # the most vans at each depot; left out, any depot
    # returns: false             # the day ends at the last customer
    # max_km: 250                # for each van and day
    fixed_cost: 54               # for each van used
    cost_per_km: 0.07            # wear and tyres, without energy
    driver_cost_per_h: 22        # from its departure until the van is back
    departure: best              # each van leaves when that costs least; or opening
    # The next three are examples, not legal advice: put in your own law and contract, for each type.
    break: {duration_h: 0:30, after_work_h: 6}  # or after_driving_h; paid, and the van can charge meanwhile
    max_shift_h: 9               # from the departure to the end, breaks included
    min_paid_h: 4                # a driver who goes out is paid for at least this long
    # overtime_after_h: 8
    # overtime_cost_per_h: 33    # in place of driver_cost_per_h
    # earliest_h: 7:00           # this type's own working hours
    # latest_h: 16:00
    battery_kwh: 50
    reserve_kwh: 5               # never touched
    kwh_per_km: {empty: 0.22, full: 0.28}
    price_per_kwh: 0.28          # wherever neither overnight nor a charger gives a price
    charging_efficiency: 0.9     # kWh into the battery for each kWh bought
    grid_kg_per_kwh: 0.35        # the grid's average
    charging:                    # leave this out, and the stations too, if vans only charge overnight
      policy: partial            # or full, or when-needed
      power_kw: 50               # the most the van takes; a station's lower power_kw applies
      setup_h: 0:05              # parking and plugging in
      at_depot: true             # whether a van may come back to charge during the day
      # curves:                  # the most power by state of charge
      #   default: [{up_to: 0.8, kw: 50}, {up_to: 1, kw: 15}]
  fuel:
    drive: fuel
    count: 3
    payload_t: 1
    fixed_cost: 36
    cost_per_km: 0.09
    driver_cost_per_h: 22
    departure: best
    break: {duration_h: 0:30, after_work_h: 6}  # your own law and contract here too
    max_shift_h: 9
    min_paid_h: 4
    l_per_km: {empty: 0.09, full: 0.12}
    price_per_l: 1.6
    kg_per_l: 2.63
