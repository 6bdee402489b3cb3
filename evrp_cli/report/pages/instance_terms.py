"""What the variants of an instance assume, in words: the day, the prices and the vehicles."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from evrp_cli.formats.extracts.route_lines import road_shapes
from evrp_cli.formats.files.clock import clock_text
from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site
from evrp_cli.report.pages.night_terms import night_terms
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import (
    amount,
    counted,
    fixed,
    from_to,
    listed,
    rounded_legs,
    setting,
    with_unit,
)
from evrp_cli.study.results.fleet_result import SolverSettings

Terms = list[tuple[str, str]]

_MOST_VALUES = 6
_MOST_CHARGERS = 20
# Name, unit, and what it means to leave the key out. Without the last, such a row is not shown.
_VEHICLE_TERMS = {
    "drive": ("Drive", "", ""),
    "count": ("Most vehicles", "", "no limit"),
    "payload_t": ("Payload", "t", ""),
    "volume_m3": ("Volume", "m3", ""),
    "fixed_cost": ("Fixed cost of each one used", "{money}", ""),
    "cost_per_km": ("Distance cost", "{money}/km", ""),
    "driver_cost_per_h": ("Driver, also while waiting", "{money}/h", ""),
    "min_paid_h": ("Paid for at least", "h", ""),
    "overtime_after_h": ("Overtime after", "h", ""),
    "overtime_cost_per_h": ("Driver in overtime", "{money}/h", ""),
    "break": ("Break, paid", "", "none"),
    "price_per_l": ("Fuel price", "{money}/l", ""),
    "l_per_km": ("Fuel use", "l/km", ""),
    "kg_per_l": ("CO2 of fuel", "kg/l", ""),
    "price_per_kwh": ("Electricity price", "{money}/kWh", ""),
    "kwh_per_km": ("Electricity use", "kWh/km", ""),
    "physics": ("Electricity use, by physics", "", ""),
    "grid_kg_per_kwh": ("CO2 of electricity", "kg/kWh", ""),
    "thermal_share": ("Share of the electricity that emits it", "", ""),
    "charging_efficiency": ("Charging efficiency", "", ""),
    "battery_kwh": ("Battery", "kWh", ""),
    "reserve_kwh": ("Reserve", "kWh", ""),
    "start_kwh": ("Charge on leaving", "kWh", "full"),
    "overnight_kw": ("Most power overnight", "kW", ""),
    "charging": ("Charging during the day", "", "none"),
    "charging.policy": ("Charging policy", "", ""),
    "charging.power_kw": ("Most charging power", "kW", ""),
    "charging.time_h": ("Fixed charging time", "h", ""),
    "charging.setup_h": ("Time to park and plug in", "h", ""),
    "charging.up_to": ("Share of the battery that a stop may fill", "", ""),
    "charging.at_depot": ("May charge at a depot during the day", "", ""),
    "charging.curves": ("Charging curves", "", ""),
    "departure": ("Leaves at", "", ""),
    "max_shift_h": ("Longest shift", "h", "no limit"),
    "earliest_h": ("Leaves no earlier than", "h", ""),
    "latest_h": ("Ends no later than", "h", ""),
    "max_km": ("Longest distance", "km", "no limit"),
    "reload_h": ("Reload between trips", "h", "one trip"),
    "depots": ("Depots", "", ""),
    "returns": ("Returns to its depot", "", ""),
}
_WORDS = {"true": "yes", "false": "no", "opening": "the depot's opening", "best": "the cheapest time"}


def vehicle_terms(variants: Sequence[Instance], types: Sequence[str], currency: str) -> Table:
    """Every key of these types. One that has no name here goes by its own."""
    values: dict[str, dict[str, list[Any]]] = {key: {} for key in _VEHICLE_TERMS}
    for instance in variants:
        for name in (name for name in types if name in instance.vehicles):
            keys = instance.vehicles[name].model_dump(mode="json")
            keys["min_paid_h"] = keys["min_paid_h"] or None
            keys["break"] = _break(instance.vehicles[name].break_rule)
            if keys.get("charging"):
                keys |= {f"charging.{key}": value for key, value in keys.pop("charging").items()}
            for key, value in keys.items():
                values.setdefault(key, {}).setdefault(name, []).append(None if value == {} else value)
    rows = []
    for key, by_type in values.items():
        term, unit, left_out = _VEHICLE_TERMS.get(key, (key, "", ""))
        if by_type and (left_out or any(value is not None for seen in by_type.values() for value in seen)):
            unit = unit.format(money=currency).replace("/", "per ", not currency and "{" in unit)
            texts = (_vehicle_values(by_type[name], left_out) if name in by_type else None for name in types)
            rows.append([with_unit(term, unit), *texts, key])
    return Table("vehicles", "Vehicles", [Column("Assumption"), *map(Column, types), Column("Key")], rows)


def _break(rule: BreakRule | None) -> str | None:
    if rule is None:
        return None
    limits = {"work": rule.after_work_h, "driving": rule.after_driving_h}
    due = " or ".join(f"{setting(hours)} h of {what}" for what, hours in limits.items() if hours)
    return f"{setting(rule.duration_h)} h after {due}"


def _vehicle_values(values: list[Any], left_out: str) -> str:
    def text(value: Any) -> str:
        if isinstance(value, dict) and value.keys() == {"empty", "full"}:
            return f"{setting(value['empty'])} empty to {setting(value['full'])} full"
        return (left_out or "none") if value is None else _WORDS.get(setting(value), setting(value))

    return distinct(map(text, values))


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
