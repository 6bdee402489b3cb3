"""The keys of an instance in which a fixed plan's cost is a straight line, and that line."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from evrp_cli.model.evaluate import cost_couriers, evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.bill import cost_night
from evrp_cli.model.night.stays import stays_of
from evrp_cli.model.numerics.money import MONEY_KEYS, money_unit
from evrp_cli.model.plan import CostedRoute, Couriers, Plan, Route
from evrp_cli.model.spanning.overnight import Overnight
from evrp_cli.model.vehicles import LoadRate

# The paths of keys that take one value together, as the drivers' pay of all vehicle types does.
Paths = tuple[str, ...]

VEHICLE_PRICES = (
    *("price_per_l", "price_per_kwh", "driver_cost_per_h", "overtime_cost_per_h"),
    *("cost_per_km", "fixed_cost"),
)
COURIER_PRICE = "sites.customer.courier_cost"
CHARGER_PRICES = ("price_per_kwh", "session_fee")
OTHER_PRICES = ("carbon.price_per_kg", "windows.late_cost_per_h", "windows.early_cost_per_h")
NIGHT_PRICES = ("overnight.price_per_kwh", "overnight.shortfall_price_per_kwh")
# No key of a file: the largest price of the night's tariff, with which all its prices move in proportion.
TARIFF_LEVEL = "overnight.tariff_level"
# kwh_per_km is not among them: it decides where the battery runs out.
_EMISSION_KEYS = "kg_per_l", "grid_kg_per_kwh", "thermal_share", "l_per_km", "l_per_km.empty", "l_per_km.full"
_PARTS = {
    **{"fixed_cost": "fixed", "cost_per_km": "distance", "price_per_kg": "carbon", "courier_cost": "courier"},
    **dict.fromkeys(("driver_cost_per_h", "overtime_cost_per_h"), "driver"),
    **dict.fromkeys(("late_cost_per_h", "early_cost_per_h"), "penalty"),
}
_OF_THE_NIGHT = "price_per_kwh", "grid_kg_per_kwh", "thermal_share"
# Beyond this many times a key's own value, lines that are all but parallel would cross through rounding.
_FARTHEST = 1e6
# Where the known plans do not cross, others may. They are sought at 0 and at this many times a key's value.
FAR_LOOK = 10


def linear_paths(instance: Instance) -> Iterator[str]:
    """Some of them hold only with one carbon price: see `bends`."""
    yield from OTHER_PRICES
    for path in (*NIGHT_PRICES, "overnight.grid_kg_per_kwh"):
        if (value := value_of(instance, path)) is not None and value >= 0:  # break-evens are sought from 0 up
            yield path
    keys = *VEHICLE_PRICES, *_EMISSION_KEYS
    for name, vehicle in instance.vehicles.items():
        own = (key for key in keys if getattr(vehicle, key.split(".")[0], None) is not None)
        yield from (f"vehicles.{name}.{key}" for key in own)
    chargers = [site for site in instance.network.sites if site.kind != "customer"]
    for place in dict.fromkeys([site.kind for site in chargers] + [site.id for site in chargers]):
        yield from (f"sites.{place}.{column}" for column in CHARGER_PRICES)
    if orders := instance.network.courier_orders:
        yield COURIER_PRICE
        yield from (f"sites.{instance.network.sites[number].id}.courier_cost" for number in orders)


def is_price(path: str) -> bool:
    """Of a linear key. A fixed plan's cost is linear in all prices together, but not in all such keys."""
    return path == TARIFF_LEVEL or split_path(path)[2] in MONEY_KEYS


def part_of(price: str) -> str:
    """The part of a plan's cost that this price moves."""
    return _PARTS.get(split_path(price)[2], "energy")


def bends(instance: Instance, paths: Paths) -> bool:
    """Under a cap or a lower selling price, a plan's cost bends or ends as its emissions move."""
    return instance.carbon.spans_routes and any(split_path(path)[2] in _EMISSION_KEYS for path in paths)


def split_path(path: str) -> tuple[str, str, str]:
    """The section, the vehicle type or site if there is one, and the key under that."""
    section, _, rest = path.partition(".")
    words = 2 if rest.endswith((".l_per_km.empty", ".l_per_km.full")) else 1
    owner = "".join(rest.rsplit(".", words)[:-words])
    return section, owner, rest[len(owner) :].lstrip(".")


def value_of(instance: Instance, path: str) -> float | None:
    """None if the key is not one number: left out, given in two parts, or different from site to site."""
    section, owner, key = split_path(path)
    if path == TARIFF_LEVEL:
        periods = instance.overnight and instance.overnight.price_per_kwh
        return (
            max((abs(one.value) for one in periods), default=0.0) or None if type(periods) is tuple else None
        )
    if section == "sites":
        values = {getattr(instance.network.sites[number], key) for number in _sites(instance, owner)}
        return values.pop() if len(values) == 1 else None
    found: Any = instance.vehicles.get(owner) if owner else getattr(instance, section)
    for word in key.split("."):
        found = found if isinstance(found, int | float) else getattr(found, word, None)
    return float(found) if isinstance(found, int | float) else None


def with_value(instance: Instance, paths: Paths, value: float) -> Instance:
    """As setting the keys in its file would make it."""
    for path in paths:
        section, owner, key = split_path(path)
        changed: dict[str, Any]
        if path == TARIFF_LEVEL:
            changed = {section: _with_tariff_scaled(instance, value / (value_of(instance, path) or 1.0))}
        elif section == "sites":
            sites, column = list(instance.network.sites), dict[str, Any]({key: value})
            for number in _sites(instance, owner):
                sites[number] = sites[number]._replace(**column)
            changed = {"network": replace(instance.network, sites=tuple(sites))}
        elif owner:
            vehicle = instance.vehicles[owner]
            field, _, end = key.partition(".")
            new = _load_rate(getattr(vehicle, field)).model_copy(update={end: value}) if end else value
            changed = {"vehicles": instance.vehicles | {owner: vehicle.model_copy(update={field: new})}}
        else:
            changed = {section: getattr(instance, section).model_copy(update={key: value})}
        instance = instance.model_copy(update=changed)
    return instance


def _with_tariff_scaled(instance: Instance, factor: float) -> Overnight:
    night = instance.overnight
    assert night and isinstance(night.price_per_kwh, tuple)
    periods = tuple(one.model_copy(update={"value": one.value * factor}) for one in night.price_per_kwh)
    return night.model_copy(update={"price_per_kwh": periods})


def span_of(instance: Instance, paths: Paths, typical: float) -> tuple[float, float]:
    """The values that the keys may take."""
    low, high = 0.0, farthest(max(typical, _unit(instance, paths)))
    for _, owner, key in map(split_path, paths):
        if key == "price_per_kg":
            low = instance.carbon.sell_price_per_kg or 0.0
        elif key == "thermal_share":
            high = 1.0
        elif key == "driver_cost_per_h":
            overtime = instance.vehicles[owner].overtime_cost_per_h
            high = high if overtime is None else min(high, overtime)
        elif key == "overtime_cost_per_h":
            low = max(low, instance.vehicles[owner].driver_cost_per_h)
        elif key == "l_per_km.empty":
            high = min(high, value_of(instance, f"vehicles.{owner}.l_per_km.full") or 0.0)
        elif key == "l_per_km.full":
            low = max(low, value_of(instance, f"vehicles.{owner}.l_per_km.empty") or 0.0)
    return low, high


def farthest(typical: float) -> float:
    return _FARTHEST * typical


def _unit(instance: Instance, paths: Paths) -> float:
    """A size for the keys' values, for when their own is 0."""
    return money_unit(instance) if is_price(paths[0]) else 1.0


class Slopes:
    """What a plan costs more for each unit of the keys, if it is driven, charged and handed over as now."""

    def __init__(self, instance: Instance, paths: Paths, value: float) -> None:
        self._step = max(value, _unit(instance, paths))
        self._ends = with_value(instance, paths, value), with_value(instance, paths, value + self._step)
        self._known: dict[Route, list[CostedRoute]] = {}
        self._keys = [*map(split_path, paths)]
        self._moves_night = any(s == "overnight" or key in _OF_THE_NIGHT for s, _, key in self._keys)

    def of(self, plan: Plan) -> float:
        pairs, totals = [self._at_ends(route) for route in plan.routes], []
        for end, instance in enumerate(self._ends):
            parts: list[CostedRoute | Couriers] = [pair[end] for pair in pairs]
            parts.append(cost_couriers(instance, plan.by_courier))
            cost = math.fsum(part.costs.without_carbon for part in parts)
            kg = math.fsum(part.emissions_kg for part in parts)
            if (night := plan.overnight) is not None:
                if self._moves_night:
                    stays = stays_of(instance, (pair[end] for pair in pairs))
                    night = cost_night(instance, stays, night.sessions)
                cost, kg = cost + night.added_costs.energy, kg + night.added_kg
            totals.append(cost + instance.carbon.cost(kg))
        return float(totals[1] - totals[0]) / self._step

    def _at_ends(self, route: CostedRoute) -> list[CostedRoute]:
        if not self._moves(route):
            return [route, route]
        if (driven := as_driven(route)) not in self._known:
            self._known[driven] = [evaluate_route(instance, driven) for instance in self._ends]
        return self._known[driven]

    def _moves(self, route: CostedRoute) -> bool:
        """Carbon, couriers and the night are added to the routes, and move none of them."""
        charges = any(stop.kind != "customer" for stop in route.stops_on_the_way)
        return any(
            owner == route.vehicle
            if section == "vehicles"
            else section == "windows" or (charges and section == "sites")
            for section, owner, _ in self._keys
        )


def as_driven(route: CostedRoute) -> Route:
    """The route with its amounts, its departure and its breaks stated."""
    amounts = tuple(stop.charged_kwh for stop in route.stops_on_the_way)
    return route.route._replace(charges=amounts, departure_h=route.stops[0].departure_h, breaks=route.breaks)


def _sites(instance: Instance, named: str) -> list[int]:
    network = instance.network
    if named in network.index:
        return [network.index[named]]
    return [number for number, site in enumerate(network.sites) if site.kind == named]


def _load_rate(rate: float | LoadRate) -> LoadRate:
    return rate if isinstance(rate, LoadRate) else LoadRate(empty=rate, full=rate)
