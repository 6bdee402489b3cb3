"""Nights at the depot: the worked examples, and random terms that suit a plan closely enough to bind."""

import random

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.night.connection import night_needs
from evrp_cli.model.plan import Route
from evrp_cli.model.spanning.carbon import Carbon

CHEAP_NIGHT = [{"from_h": 23, "to_h": 7, "value": 0.14}]
DIRTY_NIGHT = [{"from_h": 23, "to_h": 7, "value": 0.5}, {"from_h": 7, "to_h": 23, "value": 0.1}]
VAN = {"drive": "electric", "payload_t": 1, "battery_kwh": 80, "kwh_per_km": 0.3}
VAN |= {"price_per_kwh": 0.26, "grid_kg_per_kwh": 0}
DIESEL = {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1.5, "kg_per_l": 0}
TWO_TRIPS = (
    Site("depot", "depot", 0, 0, earliest_h=7),
    *(Site(name, "customer", x, 0, demand_t=1, service_h=5) for name, x in (("a", 100), ("b", -100))),
)


def two_vans(van=None, carbon=None, sites=TWO_TRIPS, **overnight):
    """Each leaves at 7:00 and is back at 16:00, having used 60 kWh. A diesel van's route costs 30."""
    return Instance(
        network=Network(tuple(sites)),
        travel={"speed_kmh": 50},
        vehicles={"van": VAN | (van or {}), "diesel": DIESEL},
        carbon=carbon or {},
        overnight={"power_kw": 11, "price_per_kwh": CHEAP_NIGHT} | overnight,
    )


def both_routes(instance, second="van"):
    return evaluate(instance, "van+diesel", [Route("van", ("a",)), Route(second, ("b",))])


def with_night(instance, overnight, carbon=None, plugs=None):
    """The instance with this block, and with these `overnight_kw` by vehicle type."""
    vehicles = {
        name: vehicle.model_copy(update={"overnight_kw": plugs[name]}) if name in (plugs or ()) else vehicle
        for name, vehicle in instance.vehicles.items()
    }
    changes = {"overnight": overnight, "vehicles": vehicles, "carbon": carbon or instance.carbon}
    return Instance(**dict(instance) | changes)


def random_periods(rng, low, high, *, whole_day=False):
    """They start on quarters of an hour, and the last may pass midnight."""
    times = [quarter / 4 for quarter in sorted(rng.sample(range(96), rng.randint(2, 5)))]
    periods = [
        {"from_h": start, "to_h": end, "value": round(rng.uniform(low, high), 3)}
        for start, end in zip(times, [*times[1:], times[0]], strict=True)
    ]
    return periods if whole_day else rng.sample(periods, rng.randint(1, len(periods)))


def with_random_night(instance, plan, seed):
    """Every key of the night is drawn now and then. `plan` is one for the instance without a night.

    The connection is from a little less than that plan needs to twice as much, so it mostly binds.
    """
    rng = random.Random(f"night {seed}")
    vans = {name: van for name, van in instance.vehicles.items() if van.drive == "electric"}
    price = max(van.price_per_kwh for van in vans.values()) or 0.3
    needs = night_needs(instance, plan)
    least = {depot: need.least_kw or need.kwh / 12 for depot, need in needs.items()}
    usual_kw = max(least.values(), default=2.0)

    def limit(kw):
        hourly = random_periods(rng, 0.4 * kw, 2.5 * kw, whole_day=True)
        return rng.choice([round(kw * rng.uniform(0.7, 2), 2), round(kw * rng.uniform(1, 2), 2), hourly])

    depots = [instance.network.sites[number].id for number in instance.network.depots]
    by_depot = {depot: limit(least.get(depot, usual_kw)) for depot in depots}
    overnight = {
        "power_kw": round(usual_kw * rng.uniform(0.8, 3), 2),
        "grid_kw": rng.choice([None, limit(usual_kw), by_depot, by_depot]),
        "price_per_kwh": rng.choice([None, 0.7 * price, *[random_periods(rng, -0.3 * price, 2 * price)] * 4]),
        "grid_kg_per_kwh": rng.choice([None, 0.2, *[random_periods(rng, 0, 0.9)] * 3]),
        "shortfall_price_per_kwh": rng.choice([None, None, 3 * price, 1.1 * price]),
    }
    plugs = {name: round(usual_kw * rng.uniform(0.5, 2), 2) for name in vans if rng.random() < 0.3}
    return with_night(instance, overnight, plugs=plugs)


def random_policy(seed, emissions_kg):
    """One price, a selling price or a cap, each near what a plan emits without it."""
    rng = random.Random(f"policy {seed}")
    near, price = emissions_kg * rng.uniform(0.8, 1.02), rng.choice([0, 0.2, 1])
    spread = {"price_per_kg": 1, "sell_price_per_kg": rng.choice([0, 0.1]), "quota_kg": near}
    return Carbon(**[{"price_per_kg": price}, spread, {"price_per_kg": price, "cap_kg": near}][seed % 3])
