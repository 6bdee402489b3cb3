# What a slow morning costs each fleet. A share of 1 is the free road.
name: congestion
instance: ../instances/made-up-city.yaml
fleets: [electric, fuel]
set:
  travel.congestion: [{from_h: "7:30", to_h: "9:30", speed_share: 1}]
sweep:
  travel.congestion.1.speed_share: [0.4, 0.6, 0.8, 1]
solver: {replications: 2, seed: 1}
