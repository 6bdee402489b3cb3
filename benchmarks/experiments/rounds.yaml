# As real-day.yaml, with three depots, trips, volumes, pick-ups, late goods, a zone and open routes.
instance: ../../instances/liao-2019.yaml
fleets: [electric+fuel]
set:
  sites: null
  generate.horizon_h: 16
  generate.stations: 9
  vehicles.electric.count: null
  vehicles.electric.battery_kwh: 17
  windows.early: wait
  vehicles.electric.driver_cost_per_h: 15
  vehicles.electric.charging: {policy: partial, power_kw: 22, setup_h: 0.1}
  windows.early_cost_per_h: 5
  travel.congestion: [{from_h: 1, to_h: 3, speed_share: 0.6}, {from_h: 6, to_h: 8.5, speed_share: 0.7}]
  vehicles.electric.departure: best
  vehicles.electric.max_shift_h: 8
  vehicles.electric.charging_efficiency: 0.9
  vehicles.electric.start_kwh: 16
  vehicles.electric.charging.up_to: 0.9
  vehicles.electric.charging.curves:
    default: [{up_to: 0.8, kw: 11}, {up_to: 1, kw: 5}]
    rapid: [{up_to: 0.5, kw: 22}, {up_to: 0.8, kw: 16}, {up_to: 1, kw: 6}]
  sites.station.price_per_kwh: 2.4
  sites.station.session_fee: 2
  sites.station.curve: rapid
  sites.s2.price_per_kwh: 1.6
  sites.s2.session_fee: 0
  sites.s3.price_per_kwh: 0.6  # below the vans' own price
  extra_sites:
    - {id: north, kind: depot, x: 25, y: 80, latest_h: 16}
    - {id: south, kind: depot, x: 75, y: 20, latest_h: 16}
  sites.customer.volume_m3: 0.6
  sites.customer.pickup_t: 0.05
  sites.c1.release_h: 1
  sites.c2.release_h: 2
  sites.c3.allowed: electric
  sites.c4.allowed: electric
  vehicles.electric.depots: {depot: 8, north: 6, south: 6}
  vehicles.electric.reload_h: 0.4
  vehicles.electric.payload_t: 0.8
  vehicles.electric.volume_m3: 5
  vehicles.fuel.count: null
  vehicles.fuel.depots: [depot, south]
  vehicles.fuel.reload_h: 0.4
  vehicles.fuel.returns: false
  vehicles.fuel.volume_m3: 7
  vehicles.fuel.driver_cost_per_h: 15
  vehicles.fuel.departure: best
  vehicles.fuel.max_shift_h: 8
sweep:
  generate.customers: [50, 100, 200]
  solver.effort: [1, 20]
  solver.replications: [5, 1]
together: [[solver.effort, solver.replications]]
