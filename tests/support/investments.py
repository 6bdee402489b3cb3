"""Investments for tests: a worked example, and random ones."""

import random
from pathlib import Path

import yaml
from random_instances import POLICIES, day_switches, random_instance, round_switches

from evrp_cli.formats.snapshot import network_to_json, settings_to_json

DEPOT = {"id": "depot", "kind": "depot", "x": 0, "y": 0}
NORTH = {"id": "north", "kind": "customer", "x": 0, "y": 50, "demand_t": 0.8}
SOUTH = NORTH | {"id": "south", "y": -50}
# One van drives 100 km: the electric one for 0.05 a km and 5 kg of CO2, the diesel one for 0.15 and 25 kg.
VANS = {
    "name": "vans",
    "currency": "EUR",
    "sites": [DEPOT, NORTH],
    "travel": {"speed_kmh": 50},
    "vehicles": {
        "electric": {"drive": "electric", "payload_t": 1, "battery_kwh": 30, "kwh_per_km": 0.2}
        | {"price_per_kwh": 0.25, "grid_kg_per_kwh": 0.25},
        "diesel": {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1.5, "kg_per_l": 2.5},
    },
}
NORMAL = {"name": "normal", "per_year": 250}
PEAK = {"name": "peak", "per_year": 10, "set": {"sites": [DEPOT, NORTH, SOUTH]}}
RENEWAL = {
    "name": "renewal",
    "instance": "vans.yaml",
    "years": 5,
    "discount_rate": 0,
    "days": [NORMAL, PEAK],
    "own": {"electric": {"purchase": 40000, "resale": 10000}, "diesel": {"purchase": 30000, "resale": 8000}},
    "solver": {"replications": 2, "iterations": 200},
}


def write_investment(folder: Path, instance: dict = VANS, **changes) -> Path:
    (folder / "vans.yaml").write_text(yaml.safe_dump(instance, sort_keys=False))
    (folder / "renewal.yaml").write_text(yaml.safe_dump(RENEWAL | changes, sort_keys=False))
    return folder / "renewal.yaml"


def write_random_investment(folder: Path, seed: int) -> Path:
    """An electric `van` and a fuel `truck` under drawn rules, on three days with other loads and prices."""
    rng, policy = random.Random(seed), POLICIES[seed % 3]
    off = dict.fromkeys(("distance_matrix", "time_matrix", "fewest_vehicles_first", "max_vehicles"), False)
    switches = day_switches(seed // 3) | round_switches(seed // 2) | off
    instance = random_instance(seed, 3 if policy == "partial" else 4, 1, policy, True, **switches)
    sites = [
        site | {"allowed": [*site.get("allowed", ())]} for site in network_to_json(instance.network)["sites"]
    ]
    heavy = {
        f"sites.{site['id']}.demand_t": rng.choice([0.3, 0.45, 0.6])
        for site in sites
        if site["kind"] == "customer"
    }
    days = [
        {"name": "normal", "per_year": rng.randint(100, 200)},
        {"name": "peak", "per_year": rng.randint(5, 80), "set": heavy},
        {"name": "dear", "per_year": 40, "set": {"vehicles.truck.price_per_l": 9, "travel.speed_kmh": 36}},
    ]
    own = {
        name: {
            "purchase": rng.randint(2000, 40000),
            "resale": rng.randint(0, 1500),
            "yearly": rng.randint(0, 500),
        }
        | ({"most": rng.randint(2, 4)} if rng.random() < 0.5 else {})
        for name in ("van", "truck")
    }
    if seed % 7 == 6:
        del own["truck"]  # hired
    document = settings_to_json(instance) | {"sites": sites}
    return write_investment(
        folder, document, days=days, own=own, discount_rate=0.06, solver={"replications": 5}
    )
