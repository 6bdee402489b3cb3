"""Instances small enough to work out on paper."""

from typing import Any

import numpy as np

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.model.plan import Plan, Route


def on_line(name: str, km: float, **values: Any) -> Site:
    """A site on the x axis. The name's first letter gives its kind: d, s or anything else."""
    return Site(name, {"d": "depot", "s": "station"}.get(name[0], "customer"), x=km, y=0, **values)


def electric(**changes: Any) -> dict[str, Any]:
    """A van that uses 1 kWh a km, has 100 of them, and fills up in an hour."""
    van = {"drive": "electric", "payload_t": 1, "battery_kwh": 100, "kwh_per_km": 1, "cost_per_km": 1}
    free = {"price_per_kwh": 0, "grid_kg_per_kwh": 0}
    return van | free | {"charging": {"policy": "full", "time_h": 1}} | changes


def fuel(**changes: Any) -> dict[str, Any]:
    van = {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "cost_per_km": 1}
    return van | {"price_per_l": 0, "kg_per_l": 0} | changes


def instance_of(sites, van=None, *, km=None, hours=None, **settings: Any) -> Instance:
    """An instance with one vehicle type, `van`, that drives at 10 km/h."""
    matrices = (None if matrix is None else np.array(matrix, dtype=float) for matrix in (km, hours))
    defaults = {"travel": {"speed_kmh": 10}, "vehicles": {"van": van or fuel()}}
    return Instance(network=Network(tuple(sites), *matrices), **defaults | settings)


def plan_of(instance: Instance, *routes: str, charges: tuple[float, ...] | None = None) -> Plan:
    return evaluate(instance, "van", [Route("van", tuple(route.split()), charges) for route in routes])


def broken_rules(plan: Plan) -> list[tuple[str, int | None, str | None]]:
    return [(violation.rule, violation.route, violation.stop) for violation in plan.violations]


# Three customers that each fill a van. Their trips cost a fuel van 2, 4 and 8, and emit 5, 10 and 20 kg. They
# cost an electric van 8, 12 and 20, and emit nothing.
THREE_TRIPS = {
    "sites": [
        {"id": "depot", "kind": "depot", "x": 0, "y": 0},
        *({"id": f"c{x}", "kind": "customer", "x": x, "y": 0, "demand_t": 1} for x in (10, 20, 40)),
    ],
    "travel": {"speed_kmh": 50},
    "vehicles": {
        "electric": {"drive": "electric", "payload_t": 1, "fixed_cost": 4, "cost_per_km": 0.2}
        | {"battery_kwh": 100, "kwh_per_km": 0.1, "price_per_kwh": 0, "grid_kg_per_kwh": 0},
        "fuel": {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1, "kg_per_l": 2.5},
    },
}
