"""What the variants of an instance assume, in words: the day and the prices."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from evrp_cli.formats.extracts.route_lines import road_shapes
from evrp_cli.formats.files.clock import clock_text
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.report.pages.night_terms import night_terms
from evrp_cli.report.words.wording import (
    amount,
    counted,
    fixed,
    from_to,
    listed,
    rounded_legs,
    setting,
)
from evrp_cli.study.results.fleet_result import SolverSettings

Terms = list[tuple[str, str]]

_MOST_VALUES = 6
_MOST_CHARGERS = 20


def distinct(texts: Iterable[str], separator: str = ", ", most: int = _MOST_VALUES) -> str:
    found = list(dict.fromkeys(texts))
    if len(found) > most:
        found = [*found[:3], "…", f"{found[-1]} ({len(found):,} values)"]
    return separator.join(found)


def _over(variants: Sequence[Instance], text: Callable[[Instance], str]) -> str:
    return distinct(map(text, variants), "; or ")


def day_terms(variants: Sequence[Instance]) -> Iterator[tuple[str, str]]:
    networks = list(dict.fromkeys(instance.network for instance in variants))
    yield "Sites", _site_ranges(networks) if networks[2:] else distinct(map(_sites, networks), "; or ")
    yield "Depot hours", distinct(_hours(net.sites[at]) for net in networks for at in net.depots)
    yield "Distances", _over(variants, _distances)
    yield "Driving times", _over(variants, _driving_times)
    if any(network.parking_h is not None for network in networks):
        yield "Parking", distinct(map(_parking, networks), "; or ")
    yield "Early arrival", _over(variants, _early)
    yield "Late arrival", _over(variants, _late)
    if any(instance.max_vehicles for instance in variants):
        yield (
            "Most vehicles in all",
            _over(variants, lambda instance: str(instance.max_vehicles or "no limit")),
        )


def _site_ranges(networks: Sequence[Network]) -> str:
    kinds = [Counter(site.kind for site in network.sites) for network in networks]
    said = []
    for kind in ("depot", "station", "customer"):
        if most := max(one[kind] for one in kinds):
            fewest = min(one[kind] for one in kinds)
            said.append(f"{fewest:,} to " * (fewest < most) + counted(most, kind))
    loads = [math.fsum(site.demand_t for site in network.sites) for network in networks]
    return f"{listed(said)}, with {from_to(fixed(min(loads)), fixed(max(loads)))} t to deliver"


def _sites(network: Network) -> str:
    kinds, customers = (
        Counter(site.kind for site in network.sites),
        [network.sites[n] for n in network.customers],
    )
    said = [counted(kinds[kind], kind) for kind in ("depot", "station", "customer") if kinds[kind]]
    totals = {
        "t to deliver": "demand_t",
        "t to pick up": "pickup_t",
        "m3": "volume_m3",
        "h of service": "service_h",
    }
    sums = {words: math.fsum(getattr(site, column) for site in customers) for words, column in totals.items()}
    counts = {
        "with a window": sum(site.earliest_h > 0 or site.latest_h < math.inf for site in customers),
        "with a release time": sum(site.release_h > 0 for site in customers),
        "for some vehicles only": sum(bool(site.allowed) for site in customers),
    }
    details = [f"{fixed(total)} {words}" for words, total in sums.items() if total]
    details += [f"{count:,} {words}" for words, count in counts.items() if count]
    return listed(said) + f" ({', '.join(details)})" * bool(details)


def _parking(network: Network) -> str:
    minutes = [60 * site.parking_h for site in network.sites if site.parking_h]
    if not minutes:
        return "none"
    return f"{_span(minutes)} min at {counted(len(minutes), 'site')}, counted as driving"


def _couriers(network: Network, currency: str) -> str:
    orders = [network.sites[number] for number in network.courier_orders]
    if not orders:
        return "none"
    prices = amount(_span([order.courier_cost or 0.0 for order in orders]), currency)
    kgs = [order.courier_kg for order in orders if order.courier_kg is not None]
    said = f"{prices} each for {len(orders):,} of {counted(len(network.customers), 'order')}"
    if kgs:
        said += f", emitting {_span(kgs)} kg"
    if unknown := len(orders) - len(kgs):
        said += f" (CO2 counted as 0 for {unknown:,} with no courier_kg)"
    return said


def _span(values: Sequence[float]) -> str:
    return from_to(setting(round(min(values), 6)), setting(round(max(values), 6)))


def _hours(site: Site) -> str:
    end = f"to {clock_text(site.latest_h)}" if site.latest_h < math.inf else "with no closing time"
    return f"from {clock_text(site.earliest_h)} {end}"


def _road_source(instance: Instance) -> str:
    return "along the roads of an OpenStreetMap extract" if road_shapes(instance) else "from a matrix"


def _distances(instance: Instance) -> str:
    travel = instance.travel
    straight = "straight lines" + f" times {setting(travel.detour_factor)}" * (travel.detour_factor != 1)
    rounding = f", {rounded_legs(travel.rounding)}" * (travel.rounding != "none")
    return (straight if instance.network.distance_km is None else _road_source(instance)) + rounding


def _driving_times(instance: Instance) -> str:
    travel = instance.travel
    periods = [
        f"{100 * one.speed_share:g}% from {clock_text(one.from_h)} to {clock_text(one.to_h)}"
        for one in travel.slow_periods
    ]
    free = f"{setting(travel.speed_kmh)} km/h" if instance.network.time_h is None else _road_source(instance)
    return f"{free}, slowed to {listed(periods)}" if periods else f"{free}, with no congestion"


def _early(instance: Instance) -> str:
    windows = instance.windows
    cost = f", at {amount(setting(windows.early_cost_per_h), instance.currency, 'h')}"
    return ("waits for the window" if windows.early == "wait" else "serves at once") + cost * bool(
        windows.early_cost_per_h
    )


def _late(instance: Instance) -> str:
    cost = instance.windows.late_cost_per_h
    return "not allowed" if cost is None else f"costs {amount(setting(cost), instance.currency, 'h')}"


def _selling_price(instance: Instance) -> str:
    price = instance.carbon.sell_price_per_kg
    return "the carbon price" if price is None else amount(setting(price), instance.currency, "kg")


def _cap(instance: Instance) -> str:
    return "none" if instance.carbon.cap_kg is None else f"{setting(instance.carbon.cap_kg)} kg"


def price_terms(variants: Sequence[Instance], currency: str) -> Iterator[tuple[str, str]]:
    aims = {
        "cost": "the lowest total cost",
        "vehicles-then-cost": "the fewest vehicles, then the lowest cost",
    }
    yield "The best plan has", _over(variants, lambda instance: aims[instance.objective])
    prices = distinct(setting(instance.carbon.price_per_kg) for instance in variants)
    yield "Carbon price", amount(prices, currency, "kg")
    yield "Carbon quota", f"{distinct(setting(instance.carbon.quota_kg) for instance in variants)} kg"
    if any(instance.carbon.sell_price_per_kg is not None for instance in variants):
        yield "Unused quota sells for", _over(variants, _selling_price)
    if any(instance.carbon.cap_kg is not None for instance in variants):
        yield "Carbon cap", _over(variants, _cap)
    nights = [
        night_terms(night, currency) for night in (instance.overnight for instance in variants) if night
    ]
    for term in nights[0] if nights else ():
        yield term, distinct((night[term] for night in nights), "; or ")
    networks = dict.fromkeys(instance.network for instance in variants)
    if any(network.courier_orders for network in networks):
        yield "Couriers", distinct((_couriers(network, currency) for network in networks), "; or ")
    for kind in ("station", "depot") if any(_charges(instance) for instance in variants) else ():
        sites = [site for network in networks for site in network.sites if site.kind == kind]
        alike: dict[str, dict[str, None]] = {}
        for site in sites:
            alike.setdefault(_charger(site, currency), {})[site.id] = None
        if alike:
            said = (f"{listed(list(ids), 3)}: {terms}" for terms, ids in alike.items())
            yield f"Charging at a {kind}", distinct(said, "; ", _MOST_CHARGERS)


def _charges(instance: Instance) -> bool:
    return any(getattr(vehicle, "charging", None) for vehicle in instance.vehicles.values())


def _charger(site: Site, currency: str) -> str:
    price = "the vehicle's electricity price"
    said = [price if site.price_per_kwh is None else amount(setting(site.price_per_kwh), currency, "kWh")]
    said += [f"{amount(setting(site.session_fee), currency)} a stop"] * bool(site.session_fee)
    said += [f"{setting(site.power_kw)} kW"] * bool(site.power_kw) + [f"curve {site.curve}"] * bool(
        site.curve
    )
    return ", ".join(said)


def search_words(solver: SolverSettings) -> str:
    given = (
        f"{key}: {setting(value)}" for key, value in solver.search_parameters().items() if value is not None
    )
    proof = f"; then up to {solver.prove:g} s for a proof" if solver.prove else ""
    return f"{counted(solver.replications, 'replication')} from seed {solver.seed}; {', '.join(given)}{proof}"


def changes_in_words(changes: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}: {setting(value)}" for key, value in changes.items())
