"""The keys of an instance in which a fixed plan's cost is a straight line, and that line."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import MONEY_KEYS, money_unit
from evrp_cli.model.plan import CostedRoute, Route
from evrp_cli.model.vehicles import LoadRate

# The paths of keys that take one value together, as the drivers' pay of all vehicle types does.
Paths = tuple[str, ...]

VEHICLE_PRICES = ("price_per_l", "price_per_kwh", "driver_cost_per_h", "cost_per_km", "fixed_cost")
CHARGER_PRICES = ("price_per_kwh", "session_fee")
OTHER_PRICES = ("carbon.price_per_kg", "windows.late_cost_per_h", "windows.early_cost_per_h")
# kwh_per_km is not among them: it decides where the battery runs out.
_EMISSION_KEYS = "kg_per_l", "grid_kg_per_kwh", "thermal_share", "l_per_km", "l_per_km.empty", "l_per_km.full"
# Beyond this many times a key's own value, lines that are all but parallel would cross through rounding.
_FARTHEST = 1e6
# Where the known plans do not cross, others may. They are sought at 0 and at this many times a key's value.
FAR_LOOK = 10


def linear_paths(instance: Instance) -> Iterator[str]:
    """Some of them hold only with one carbon price: see `bends`."""
    yield from OTHER_PRICES
    keys = *VEHICLE_PRICES, *_EMISSION_KEYS
    for name, vehicle in instance.vehicles.items():
        yield from (f"vehicles.{name}.{key}" for key in keys if hasattr(vehicle, key.split(".")[0]))
    chargers = [site for site in instance.network.sites if site.kind != "customer"]
    for place in dict.fromkeys([site.kind for site in chargers] + [site.id for site in chargers]):
        yield from (f"sites.{place}.{column}" for column in CHARGER_PRICES)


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
        if section == "sites":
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


def span_of(instance: Instance, paths: Paths, typical: float) -> tuple[float, float]:
    """The values that the keys may take."""
    low, high = 0.0, farthest(max(typical, _unit(instance, paths)))
    for _, owner, key in map(split_path, paths):
        if key == "price_per_kg":
            low = instance.carbon.sell_price_per_kg or 0.0
        elif key == "thermal_share":
            high = 1.0
        elif key == "l_per_km.empty":
            high = min(high, value_of(instance, f"vehicles.{owner}.l_per_km.full") or 0.0)
        elif key == "l_per_km.full":
            low = max(low, value_of(instance, f"vehicles.{owner}.l_per_km.empty") or 0.0)
    return low, high


def farthest(typical: float) -> float:
    return _FARTHEST * typical


def _unit(instance: Instance, paths: Paths) -> float:
    """A size for the keys' values, for when their own is 0."""
    return money_unit(instance) if split_path(paths[0])[2] in MONEY_KEYS else 1.0


class Slopes:
    """What a plan costs more for each unit of the keys, if its routes leave and charge as they do now."""

    def __init__(self, instance: Instance, paths: Paths, value: float) -> None:
        self._step = max(value, _unit(instance, paths))
        self._ends = with_value(instance, paths, value), with_value(instance, paths, value + self._step)
        self._known: dict[Route, list[CostedRoute]] = {}

    def of(self, routes: Iterable[CostedRoute]) -> float:
        pairs = [self._at_ends(as_driven(route)) for route in routes]
        before, after = (
            math.fsum(pair[end].costs._replace(carbon=0.0).total for pair in pairs)
            + instance.carbon.cost(math.fsum(pair[end].emissions_kg for pair in pairs))
            for end, instance in enumerate(self._ends)
        )
        return float(after - before) / self._step

    def _at_ends(self, route: Route) -> list[CostedRoute]:
        if route not in self._known:
            self._known[route] = [evaluate_route(instance, route) for instance in self._ends]
        return self._known[route]


def as_driven(route: CostedRoute) -> Route:
    """The route with its amounts and its departure stated."""
    amounts = tuple(stop.charged_kwh for stop in route.stops_on_the_way)
    return route.route._replace(charges=amounts, departure_h=route.stops[0].departure_h)


def _sites(instance: Instance, named: str) -> list[int]:
    network = instance.network
    if named in network.index:
        return [network.index[named]]
    return [number for number, site in enumerate(network.sites) if site.kind == named]


def _load_rate(rate: float | LoadRate) -> LoadRate:
    return rate if isinstance(rate, LoadRate) else LoadRate(empty=rate, full=rate)
