"""The one generator of random instances. Every rule of the model has a switch here."""

import math
import random
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
from pydantic import BaseModel

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site

POLICIES = ("when-needed", "full", "partial")
PHYSICS = {
    "mass_kg": 1800,
    "efficiency": 0.8,
    "rolling_resistance": 0.01,
    "drag_coefficient": 0.6,
    "frontal_area_m2": 3.5,
    "air_density": 1.2,
    "gravity": 9.81,
}

# The rules under which the search schedules each route as it builds it.
DAY_RULES = (
    *("best_departure", "max_shift", "congestion", "charger_prices", "session_fees"),
    *("start_charge", "charging_up_to", "charging_curves"),
)

# The rules under which a route is more than one load taken out from the one depot.
ROUND_RULES = (
    "several_depots",
    "depot_counts",
    "reloads",
    "releases",
    "open_routes",
    "volumes",
    "pickups",
    "zones",
)

# The terms on which drivers work, and what is handed to couriers.
DRIVER_RULES = ("breaks", "guaranteed_pay", "overtime", "working_hours", "parking", "couriers")

# By name: the chance that the rule is on, and the function that switches it on in a draft.
RULES = {}


@dataclass
class Draft:
    """An instance in the making. With no rule on, it has payloads, batteries and a cost by distance."""

    sites: list[dict]
    vehicles: dict[str, dict]
    settings: dict = field(default_factory=lambda: {"travel": {"speed_kmh": 40}, "windows": {}, "carbon": {}})
    matrices: dict = field(default_factory=dict)

    def of_kind(self, kind):
        return [site for site in self.sites if site["kind"] == kind]

    def electric(self):
        return [vehicle for vehicle in self.vehicles.values() if vehicle["drive"] == "electric"]

    def straight_km(self):
        places = np.array([(site["x"], site["y"]) for site in self.sites])
        return np.linalg.norm(places[:, None] - places, axis=2)


def random_instance(seed, customers, stations=2, policy=None, mixed=False, others=None, **switches):
    """A type `van`, electric if there is a policy, and with `mixed` a fuel type `truck` too.

    Each rule is as `switches` says, else as `others` says, else drawn. It draws from its own stream, so
    switching one rule, or adding a new one, leaves the others as they were.
    """
    assert switches.keys() <= RULES.keys(), switches
    draft = _plain_draft(random.Random(seed), customers, stations, policy, mixed)
    for name, (chance, switch_on) in RULES.items():
        rng = random.Random(f"{seed} {name}")
        drawn = rng.random() < chance
        if switches.get(name, drawn if others is None else others):
            switch_on(draft, rng)
    network = Network(tuple(Site(**site) for site in draft.sites), **draft.matrices)
    return Instance(network=network, vehicles=draft.vehicles, **draft.settings)


def random_instances(count, customers, stations=2, policy=None, mixed=False):
    """No rule, each rule alone, all rules, and then `count` drawn combinations, of six kinds in turn."""
    cases = [{"others": False}, *({"others": False, name: True} for name in RULES), {"others": True}]
    for number in range(count):
        cases.append(day_switches(number) | round_switches(number) | driver_switches(number))
    for seed, switches in enumerate(cases):
        yield random_instance(seed, customers, stations, policy, mixed, **switches)


def with_driver_rules(seed, customers, stations=2, policy=None, mixed=False, **switches):
    """About half of the rules on drivers and couriers, among those of a real day and of rounds."""
    rng = random.Random(seed)
    drawn = {name: rng.random() < 0.5 for name in DRIVER_RULES} | day_switches(seed) | round_switches(seed)
    return random_instance(seed, customers, stations, policy, mixed, **drawn | switches)


def day_switches(number):
    """In turn: no rule of a real day, those that are drawn, and most of them."""
    rng = random.Random(number)
    return [dict.fromkeys(DAY_RULES, False), {}, {name: rng.random() < 0.7 for name in DAY_RULES}][number % 3]


def round_switches(number):
    """For three numbers no rule of rounds, and for the next three about half of them."""
    rng = random.Random(-number)
    return {name: number % 6 > 2 and rng.random() < 0.45 for name in ROUND_RULES}


def driver_switches(number):
    """For one number in five, about half of the rules on drivers and couriers."""
    rng = random.Random(f"drivers {number}")
    return {name: number % 5 == 4 and rng.random() < 0.5 for name in DRIVER_RULES}


def keys_of(annotation):
    """Every key of this settings class and of those inside it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, about in annotation.model_fields.items():
            yield f"{annotation.__name__}.{key}"
            yield from keys_of(about.annotation)
    for inner in get_args(annotation):
        yield from keys_of(inner)


def _plain_draft(rng, customers, stations, policy, mixed):
    def somewhere():
        return {"x": rng.uniform(0, 50), "y": rng.uniform(0, 50)}

    sites = [{"id": "depot", "kind": "depot", "x": 25, "y": 25}]
    sites += [{"id": f"s{number}", "kind": "station", **somewhere()} for number in range(stations)]
    for number in range(customers):
        demand = rng.choice([0, 0.1, 0.2, 0.3])
        sites.append({"id": f"c{number}", "kind": "customer", "demand_t": demand, **somewhere()})
    rng.shuffle(sites)
    fuel = {"drive": "fuel", "price_per_l": 7, "kg_per_l": 2.6, "l_per_km": 0.12}
    electric = {"drive": "electric", "price_per_kwh": 0.8, "grid_kg_per_kwh": 0.8, "thermal_share": 0.6}
    electric |= {"battery_kwh": rng.uniform(8, 14), "kwh_per_km": 0.14}
    electric["charging"] = {"policy": policy, "at_depot": False, "time_h": 0.4}
    drives = {"van": electric if policy else fuel} | ({"truck": fuel} if mixed else {})
    vehicles = {
        name: drive | {"payload_t": rng.choice([0.7, 1.5]), "cost_per_km": rng.uniform(0.2, 1.5)}
        for name, drive in drives.items()
    }
    return Draft(sites, vehicles)


def rule(chance):
    def register(switch_on):
        RULES[switch_on.__name__] = chance, switch_on
        return switch_on

    return register


# The rules of rounds are never drawn, because they need kernels of their own: see `round_switches`.
@rule(0)
def several_depots(draft, rng):
    draft.sites.append({"id": "yard", "kind": "depot", "x": rng.uniform(0, 50), "y": rng.uniform(0, 50)})
    if "truck" in draft.vehicles:
        draft.vehicles["truck"]["depots"] = rng.choice([None, ["yard"]])


@rule(0)
def depot_counts(draft, rng):
    most = 1 + len(draft.of_kind("customer")) // 5
    draft.vehicles["van"]["depots"] = {
        depot["id"]: most + rng.randint(0, 1) for depot in draft.of_kind("depot")
    }


@rule(0)
def reloads(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle.update(reload_h=rng.choice([0, 0.2, 0.5]), payload_t=rng.choice([0.35, 0.5]))


@rule(0)
def releases(draft, rng):
    for customer in draft.of_kind("customer"):
        customer["release_h"] = rng.choice([0, rng.uniform(0, 1), rng.uniform(1, 2)])


@rule(0)
def open_routes(draft, rng):
    for name, vehicle in draft.vehicles.items():
        vehicle["returns"] = name != "van" and rng.random() < 0.5


@rule(0)
def volumes(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["volume_m3"] = rng.choice([4, 6])
    for customer in draft.of_kind("customer"):
        customer["volume_m3"] = rng.choice([0.5, 1, 3])


@rule(0)
def pickups(draft, rng):
    for customer in draft.of_kind("customer"):
        customer["pickup_t"] = rng.choice([0, 0.1, 0.3])


@rule(0)
def zones(draft, rng):
    choices = [(), ("van",), *([("fuel",), ("truck", "electric")] if "truck" in draft.vehicles else [])]
    for customer in draft.of_kind("customer"):
        customer["allowed"] = rng.choice([(), *choices])
    for station in draft.of_kind("station")[2:]:
        station["allowed"] = ("fuel",)


@rule(0.9)
def windows(draft, rng):
    for customer in draft.of_kind("customer"):
        customer["earliest_h"] = rng.uniform(0.5, 4)
        customer["latest_h"] = customer["earliest_h"] + rng.choice([1, 1.5, 4, math.inf])


@rule(0.6)
def late_cost(draft, rng):
    draft.settings["windows"]["late_cost_per_h"] = 30
    for customer in draft.of_kind("customer"):
        if "earliest_h" in customer:  # narrow, so that someone is late
            customer["latest_h"] = customer["earliest_h"] + rng.choice([0.5, 1.5])


@rule(0.5)
def early_cost(draft, rng):
    draft.settings["windows"]["early_cost_per_h"] = 20


@rule(0.5)
def serving_early(draft, rng):
    draft.settings["windows"]["early"] = "serve"


@rule(0.8)
def service_times(draft, rng):
    for site in draft.sites:
        site["service_h"] = rng.choice(
            {"customer": [0, 0.2], "station": [0, 0.05], "depot": [0]}[site["kind"]]
        )


@rule(0.6)
def depot_hours(draft, rng):
    for depot in draft.of_kind("depot"):
        depot.update(earliest_h=rng.choice([0, 0.5]), latest_h=rng.choice([7, 9]))


@rule(0.3)
def station_hours(draft, rng):
    for station in draft.of_kind("station"):
        station.update(earliest_h=rng.choice([0, 1, 2]), latest_h=rng.choice([5, math.inf]))


@rule(0.65)
def carbon_price(draft, rng):
    draft.settings["carbon"]["price_per_kg"] = rng.choice([0.5, 3])


@rule(0.3)
def carbon_quota(draft, rng):
    draft.settings["carbon"]["quota_kg"] = 10


@rule(0.3)
def fewest_vehicles_first(draft, rng):
    draft.settings["objective"] = "vehicles-then-cost"


@rule(0.5)
def max_vehicles(draft, rng):
    draft.settings["max_vehicles"] = 2 + len(draft.of_kind("customer")) // 4


@rule(0.3)
def count(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["count"] = 2 + len(draft.of_kind("customer")) // 8


@rule(0.5)
def max_km(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["max_km"] = rng.choice([150, 220])


@rule(0.65)
def fixed_cost(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["fixed_cost"] = rng.choice([40, 150])


@rule(0.35)
def driver_cost(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["driver_cost_per_h"] = 15


@rule(0.5)
def load_dependent_energy(draft, rng):
    for vehicle in draft.vehicles.values():
        key = "kwh_per_km" if vehicle["drive"] == "electric" else "l_per_km"
        vehicle[key] = {"empty": 0.12, "full": 0.18}


@rule(0.3)
def physics(draft, rng):
    for vehicle in draft.electric():
        vehicle.update(kwh_per_km=None, physics=PHYSICS)


@rule(0.5)
def reserve(draft, rng):
    for vehicle in draft.electric():
        vehicle["reserve_kwh"] = 1


@rule(0.65)
def charging_power(draft, rng):
    for vehicle in draft.electric():
        vehicle["charging"].update(time_h=None, power_kw=rng.choice([11, 30]), setup_h=rng.choice([0, 0.1]))


@rule(0.6)
def station_power(draft, rng):
    for station in draft.of_kind("station"):
        station["power_kw"] = rng.choice([None, 7, 22, 22])


@rule(0.5)
def depot_charging(draft, rng):
    for vehicle in draft.electric():
        vehicle["charging"]["at_depot"] = True


@rule(0.3)
def detour_factor(draft, rng):
    draft.settings["travel"]["detour_factor"] = 1.1


@rule(0.15)
def rounding(draft, rng):
    draft.settings["travel"]["rounding"] = rng.choice(["nearest", "truncate-1"])


@rule(0.4)
def distance_matrix(draft, rng):
    draft.matrices["distance_km"] = _roads(draft.straight_km(), rng, 0.9, 1.5)


@rule(0.4)
def time_matrix(draft, rng):
    km = draft.matrices.get("distance_km", draft.straight_km())
    draft.matrices["time_h"] = _roads(km, rng, 1 / 50, 1 / 30)


@rule(0.3)
def best_departure(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["departure"] = "best"


@rule(0.15)
def max_shift(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle["max_shift_h"] = rng.uniform(4, 6.5)


@rule(0.2)
def congestion(draft, rng):
    edges = sorted(rng.uniform(0, 6) for _ in range(4))
    draft.settings["travel"]["congestion"] = [
        {"from_h": start, "to_h": end, "speed_share": rng.uniform(0.5, 0.9)}
        for start, end in (edges[2:], edges[:2])
    ]


@rule(0.2)
def charger_prices(draft, rng):
    for charger in draft.of_kind("station") + draft.of_kind("depot"):
        charger["price_per_kwh"] = rng.choice([None, 0.1, 1.5, 3])


@rule(0.15)
def session_fees(draft, rng):
    for station in draft.of_kind("station"):
        station["session_fee"] = rng.choice([0, 1, 6])


@rule(0.3)
def charging_efficiency(draft, rng):
    for vehicle in draft.electric():
        vehicle["charging_efficiency"] = 0.9


@rule(0.15)
def start_charge(draft, rng):
    for vehicle in draft.electric():
        vehicle["start_kwh"] = vehicle["battery_kwh"] * rng.uniform(0.6, 0.95)


@rule(0.15)
def charging_up_to(draft, rng):
    for vehicle in draft.electric():
        vehicle["charging"]["up_to"] = rng.choice([0.7, 0.9])


@rule(0.2)
def charging_curves(draft, rng):
    curves = {"default": [(0.6, 25), (1, 8)], "rapid": [(0.4, 50), (0.8, 20), (1, 6)]}
    for vehicle in draft.electric():
        vehicle["charging"]["curves"] = {
            name: [{"up_to": share, "kw": kw} for share, kw in steps] for name, steps in curves.items()
        }
    for station in draft.of_kind("station")[::2]:
        station["curve"] = "rapid"


# These are never drawn either: see `driver_switches`.
@rule(0)
def breaks(draft, rng):
    for vehicle in draft.vehicles.values():
        limits = {"after_work_h": rng.uniform(1.8, 3.5), "after_driving_h": rng.uniform(1.2, 2.2)}
        vehicle["break"] = {"duration_h": rng.choice([0.25, 0.5])} | limits
        vehicle["break"] |= rng.choice([{}, {"after_work_h": None}, {"after_driving_h": None}])


@rule(0)
def guaranteed_pay(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle.update(driver_cost_per_h=15, min_paid_h=rng.uniform(2, 4))


@rule(0)
def overtime(draft, rng):
    for vehicle in draft.vehicles.values():
        after_h = max(vehicle.get("min_paid_h", 0), rng.uniform(2, 4))
        vehicle.update(overtime_after_h=after_h, overtime_cost_per_h=rng.choice([25, 90]))


@rule(0)
def working_hours(draft, rng):
    for vehicle in draft.vehicles.values():
        vehicle.update(earliest_h=rng.choice([None, rng.uniform(0.2, 0.9)]), latest_h=rng.uniform(5, 7))


@rule(0)
def parking(draft, rng):
    for site in draft.sites:
        site["parking_h"] = rng.choice([0, 0.05, 0.15])
    first, *_, last = draft.of_kind("customer") * 2
    first["parking_h"] = 0.1
    last.update(x=first["x"], y=first["y"])


@rule(0)
def couriers(draft, rng):
    for number, customer in enumerate(draft.of_kind("customer")):
        if number == 0 or rng.random() < 0.7:
            customer["courier_cost"] = rng.choice([10, 40, 120]) * rng.uniform(0.5, 1.5)
            customer["courier_kg"] = rng.uniform(0, 6) if number % 3 < 2 else None


@rule(0)
def short_cuts(draft, rng):
    """Matrices unrelated to the places. Never drawn, because the search assumes that detours are longer."""
    sites = range(len(draft.sites))
    for name, values in {"distance_km": (2, 8, 20, 45, math.inf), "time_h": (0.1, 0.5, 2, 8)}.items():
        rows = [[0 if origin == target else rng.choice(values) for target in sites] for origin in sites]
        draft.matrices[name] = np.array(rows, dtype=float)


def _roads(lengths, rng, least, most):
    """Asymmetric multiples of the lengths, which break the triangle inequality and lack a few roads."""
    factors = [
        [math.inf if rng.random() < 0.04 else rng.uniform(least, most) for _ in row] for row in lengths
    ]
    roads = np.array(factors)
    np.fill_diagonal(roads, 0)
    return roads * lengths
