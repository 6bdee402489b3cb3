"""Small seeded instances that mix every feature of the model."""

import math
import random

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site

POLICIES = ("when-needed", "full", "partial")


def random_instance(seed, customers, stations=2, policy=None, mixed=False, matrices=None):
    """A type `van`, electric if there is a policy, and with `mixed` a fuel type `truck` too."""
    rng = random.Random(seed)
    if matrices is None:
        matrices = rng.random() < 0.5
    soft = rng.random() < 0.6
    sites = [
        Site("depot", "depot", 25, 25, earliest_h=rng.choice([0, 0.5]), latest_h=rng.choice([9, math.inf]))
    ]
    for number in range(stations):
        where = rng.uniform(0, 50), rng.uniform(0, 50)
        sites.append(Site(f"s{number}", "station", *where, power_kw=rng.choice([None, None, 7, 22])))
    for number in range(customers):
        opens = rng.uniform(0.5, 4)
        sites.append(
            Site(
                f"c{number}",
                "customer",
                rng.uniform(0, 50),
                rng.uniform(0, 50),
                demand_t=rng.choice([0, 0.1, 0.2, 0.3]),
                service_h=rng.choice([0, 0.2]),
                earliest_h=opens,
                latest_h=opens + rng.choice([0.5, 1.5] if soft else [1.5, 4, math.inf]),
            )
        )
    vehicles = {"van": _electric(rng, policy) if policy else _fuel(rng)}
    if mixed:
        vehicles["truck"] = _fuel(rng)
    return Instance(
        network=Network(tuple(sites), *(_matrices(rng, sites) if matrices else ())),
        objective=rng.choice(["cost", "cost", "vehicles-then-cost"]),
        travel={"speed_kmh": 40},
        windows={
            "early": rng.choice(["wait", "serve"]),
            "early_cost_per_h": rng.choice([0, 20]),
            "late_cost_per_h": 30 if soft else None,
        },
        carbon={"price_per_kg": rng.choice([0, 0.5, 3])},
        max_vehicles=rng.choice([None, 2 + customers // 4]),
        vehicles=vehicles,
    )


def _common(rng):
    return {
        "payload_t": rng.choice([0.7, 1.5]),
        "count": rng.choice([None, None, 2]),
        "max_km": rng.choice([None, 220]),
        "fixed_cost": rng.choice([0, 40, 150]),
        "cost_per_km": rng.uniform(0.2, 1.5),
        "driver_cost_per_h": rng.choice([0, 0, 15]),
    }


def _fuel(rng):
    rate = rng.choice([0.12, {"empty": 0.1, "full": 0.2}])
    return {**_common(rng), "drive": "fuel", "price_per_l": 7, "kg_per_l": 2.6, "l_per_km": rate}


def _electric(rng, policy):
    physics = {
        "mass_kg": 1800,
        "efficiency": 0.8,
        "rolling_resistance": 0.01,
        "drag_coefficient": 0.6,
        "frontal_area_m2": 3.5,
    }
    use = rng.choice(
        [{"physics": physics}, {"kwh_per_km": 0.14}, {"kwh_per_km": {"empty": 0.12, "full": 0.18}}]
    )
    speed = rng.choice([{"time_h": 0.4}, {"power_kw": 11}, {"power_kw": 30, "setup_h": 0.1}])
    return {
        **_common(rng),
        **use,
        "drive": "electric",
        "battery_kwh": rng.uniform(8, 14),
        "reserve_kwh": rng.choice([0, 1]),
        "price_per_kwh": 0.8,
        "grid_kg_per_kwh": 0.5,
        "charging": {"policy": policy, "at_depot": rng.random() < 0.5, **speed},
    }


def _matrices(rng, sites):
    """Asymmetric distances and times that break the triangle inequality and lack a few roads."""
    km, hours = np.zeros((2, len(sites), len(sites)))
    for i, origin in enumerate(sites):
        for j, target in enumerate(sites):
            if i != j:
                km[i, j] = math.hypot(origin.x - target.x, origin.y - target.y) * rng.uniform(0.9, 1.5)
                hours[i, j] = km[i, j] / rng.uniform(30, 50)
                if rng.random() < 0.06:
                    km[i, j] = hours[i, j] = math.inf
    return km, hours
