"""What rules a plan out before any search."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from evrp_cli.model.charging import chargers
from evrp_cli.model.congestion import arrival_h
from evrp_cli.model.errors import counted, some
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.model.reach import Reach
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE, TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

_MOST_REASONS = 4  # for one customer
_MOST_NAMED = 30
_BEHIND_CHARGER = "is out of range, because "


def obstacles(instance: Instance, fleet: str) -> list[str]:
    """Proofs that the fleet has no feasible plan. Finding none does not prove that it has one."""
    network, types = instance.network, instance.fleet_types(fleet)
    names = [name for name in types if instance.most_vehicles(instance.vehicles[name]) > 0]
    if all(instance.vehicles[name].count == 0 for name in types):
        return [f"the fleet {fleet} has no vehicles: its count is 0"]
    if not names:
        return [f"the fleet {fleet} has no depot to start from: see its depots, and the depots' allowed"]
    reasons = _unservable(instance, names, network.customers, detours=False)
    shortcuts = network.distance_km is not None or network.time_h is not None
    if reasons and (shortcuts or instance.travel.rounding != "none"):
        reasons = _unservable(instance, names, list(reasons), detours=True)
    found = _as_lines({network.sites[number].id: reason for number, reason in reasons.items()})
    return [*found, *_beyond_fleet(instance, [instance.vehicles[name] for name in names])]


def _as_lines(reasons: dict[str, str]) -> Iterator[str]:
    """A charger that cannot be reached is the cause, and is named once for all the customers behind it."""
    behind: dict[str, list[str]] = {}
    for customer, reason in reasons.items():
        if reason.startswith(_BEHIND_CHARGER):
            behind.setdefault(reason.removeprefix(_BEHIND_CHARGER), []).append(customer)
    for cause, ids in behind.items():
        yield f"{cause}; that puts customer{'s' * (len(ids) > 1)} {some(ids, _MOST_NAMED)} out of range"
    yield from (
        f"customer {name} {why}" for name, why in reasons.items() if not why.startswith(_BEHIND_CHARGER)
    )


def _beyond_fleet(instance: Instance, vehicles: Sequence[Vehicle]) -> Iterator[str]:
    if any(vehicle.reload_h is not None for vehicle in vehicles):
        return
    for what, column, limit, key, unit in (
        ("demand", "demand_t", "payload", "payload_t", "t"),
        ("pick-up", "pickup_t", "payload", "payload_t", "t"),
        ("volume", "volume_m3", "volume", "volume_m3", "m3"),
    ):
        total = math.fsum(getattr(instance.network.sites[n], column) for n in instance.network.customers)
        sizes = [(getattr(vehicle, key) or math.inf, instance.most_vehicles(vehicle)) for vehicle in vehicles]
        capacity, used = _fleet_capacity(sizes, instance.max_vehicles or math.inf)
        if total > capacity * (1 + 2 * PAYLOAD_TOLERANCE):
            yield (
                f"the total {what} of {total:g} {unit} is above the fleet's {limit} of {capacity:g} {unit} "
                f"in {counted(int(used), 'vehicle')}"
            )


def _fleet_capacity(sizes_and_counts: Sequence[tuple[float, float]], most: float) -> tuple[float, float]:
    """The most that the fleet can carry, and in how many vehicles."""
    capacity = used = 0.0
    for size, available in sorted(sizes_and_counts, reverse=True):
        count = min(available, most - used)
        if math.inf in (count, size):
            return math.inf, math.inf
        capacity, used = capacity + count * size, used + count
    return capacity, used


def _unservable(
    instance: Instance, names: Sequence[str], customers: Sequence[int], detours: bool
) -> dict[int, str]:
    """The reason for each of these customers that every vehicle type fails, from each of its depots."""
    sites, suspects = instance.network.sites, list(customers)
    reach_from = cache(lambda depot: Reach(instance, detours=detours, depot=depot))
    found: dict[tuple[str, str], dict[int, str]] = {}
    for name in names:
        for depot in instance.depots_of(instance.vehicles[name]):
            if suspects:
                check = _checker(instance, instance.vehicles[name], reach_from(depot))
                found[name, sites[depot].id] = {n: reason for n in suspects if (reason := check(n))}
                suspects = list(found[name, sites[depot].id])
    vehicles = [instance.vehicles[name] for name in names]
    return {
        number: _joined({start: reasons[number] for start, reasons in found.items()})
        + _advice_to_split(instance, vehicles, number)
        for number in suspects
    }


def _joined(reasons: dict[tuple[str, str], str]) -> str:
    """Each reason once, with the types and depots that it holds for unless it holds for all."""
    if len(set(reasons.values())) == 1:
        return next(iter(reasons.values()))
    several_types = len({name for name, _ in reasons}) > 1
    labels: dict[str, dict[str, None]] = {}
    for (name, depot), reason in reasons.items():
        varies = any(other != reason for (its_name, _), other in reasons.items() if its_name == name)
        label = " ".join([name] * several_types + [f"from {depot}"] * varies)
        labels.setdefault(reason, {})[label] = None
    parts = [f"{reason} ({', '.join(held_for)})" for reason, held_for in labels.items()]
    more = len(parts) - _MOST_REASONS
    return " and ".join(parts[:_MOST_REASONS] + [f"fails in {counted(more, 'more way')}"] * (more > 0))


def _advice_to_split(instance: Instance, vehicles: Sequence[Vehicle], customer: int) -> str:
    admitted = [vehicle for vehicle in vehicles if instance.may_visit(vehicle, customer)]
    if admitted and all(_too_large(vehicle, instance.network.sites[customer]) for vehicle in admitted):
        return "; split the order into rows at the same place, each with an id of its own"
    return ""


def _checker(instance: Instance, vehicle: Vehicle, reach: Reach) -> Callable[[int], str | None]:
    """Says why such a vehicle cannot serve a customer from this depot."""
    sites = instance.network.sites
    km = (reach.outward.km + reach.homeward.km if vehicle.returns else reach.outward.km).tolist()
    kwh = reach.kwh_between_charges(vehicle).tolist() if isinstance(vehicle, ElectricVehicle) else []
    stranded = cache(lambda: reach.stranded_chargers(vehicle) if isinstance(vehicle, ElectricVehicle) else {})
    last_release = max(site.release_h for site in sites)

    def reason(customer: int) -> str | None:
        if not instance.may_visit(vehicle, customer):
            return f"allows only {' '.join(sites[customer].allowed)} (the column allowed)"
        return (
            _out_of_reach(instance, vehicle, customer, reach)
            or _too_large(vehicle, sites[customer])
            or _too_far(vehicle, km[customer])
            or _beyond_shift(instance, vehicle, customer, reach, last_release)
            or (
                _out_of_range(instance, vehicle, kwh[customer], stranded().get(customer))
                if isinstance(vehicle, ElectricVehicle) and kwh[customer] > vehicle.usable_kwh + 2 * TOLERANCE
                else None
            )
        )

    return reason


def _out_of_reach(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> str | None:
    site, depot = instance.network.sites[customer], instance.network.sites[reach.depot]
    arrival, end = _soonest(instance, vehicle, customer, reach)
    released = f", as its goods are released at {site.release_h:g} h (release_h)" * (
        site.release_h > depot.earliest_h
    )
    if end == math.inf:
        return f"has no road {'from' if arrival == math.inf else 'back to'} the depot"
    if instance.windows.late_cost_per_h is None and arrival > site.latest_h + 2 * TOLERANCE:
        return (
            f"has a window out of reach: it closes at {site.latest_h:g} h, "
            f"and no vehicle arrives before {arrival:g} h{released}"
        )
    if site.release_h > depot.latest_h + 2 * TOLERANCE:
        closed = f"after the depot closes at {depot.latest_h:g} h"
        return f"has its goods released at {site.release_h:g} h (release_h), {closed}"
    if vehicle.returns and end > depot.latest_h + 2 * TOLERANCE:
        return (
            f"cannot be served within the depot's hours: it closes at {depot.latest_h:g} h, "
            f"and no vehicle is back before {end:g} h{released}"
        )
    return None


def _soonest(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> tuple[float, float]:
    """The earliest that the vehicle reaches the customer, and that its route can end."""
    sites, periods = instance.network.sites, instance.travel.congestion
    site = sites[customer]
    leaving = max(sites[reach.depot].earliest_h, site.release_h)
    arrival = arrival_h(periods, leaving, float(reach.outward.hours[customer]))
    start = max(arrival, site.earliest_h) if instance.windows.early == "wait" else arrival
    homeward = float(reach.homeward.hours[customer]) if vehicle.returns else 0.0
    return arrival, arrival_h(periods, start + site.service_h, homeward)


def _too_large(vehicle: Vehicle, site: Site) -> str | None:
    payload, volume = vehicle.payload_t, vehicle.volume_m3 or math.inf
    if site.demand_t > payload * (1 + PAYLOAD_TOLERANCE):
        return f"is too heavy: {site.demand_t:g} t against a payload of {payload:g} t"
    if site.pickup_t > payload * (1 + PAYLOAD_TOLERANCE):
        return f"has too heavy a pick-up: {site.pickup_t:g} t against a payload of {payload:g} t"
    if site.volume_m3 > volume * (1 + PAYLOAD_TOLERANCE):
        return f"is too bulky: {site.volume_m3:g} m3 against a volume of {volume:g} m3"
    return None


def _way(vehicle: Vehicle) -> str:
    return "there and back" if vehicle.returns else "one way"


def _too_far(vehicle: Vehicle, km: float) -> str | None:
    if vehicle.max_km is not None and km > vehicle.max_km + 2 * TOLERANCE:
        return f"is too far: {km:g} km {_way(vehicle)} against a max_km of {vehicle.max_km:g}"
    return None


def _beyond_shift(
    instance: Instance, vehicle: Vehicle, customer: int, reach: Reach, last_release: float
) -> str | None:
    if vehicle.max_shift_h is None:
        return None
    sites, longest = instance.network.sites, vehicle.max_shift_h + 2 * TOLERANCE
    busy = reach.outward.hours[customer] + sites[customer].service_h
    busy += reach.homeward.hours[customer] if vehicle.returns else 0.0
    # Waiting for other goods may start the shift later.
    opening = max(sites[reach.depot].earliest_h, last_release)
    from_opening = _soonest(instance, vehicle, customer, reach)[1] - opening
    limit = f"against a max_shift_h of {vehicle.max_shift_h:g}"
    if busy > longest:
        return f"takes too long: at least {busy:g} h {_way(vehicle)} {limit}"
    if vehicle.departure == "opening" and from_opening > longest:
        cure = "departure: best would start the shift later"
        return f"takes too long: at least {from_opening:g} h from the depot's opening {limit}; {cure}"
    return None


def _out_of_range(
    instance: Instance, vehicle: ElectricVehicle, kwh: float, stranded: tuple[int, float] | None
) -> str:
    kwh = stranded[1] if stranded else kwh
    need = f"at least {kwh:g} kWh on one charge, and {vehicle.usable_kwh:g} kWh are usable"
    if min(vehicle.leaving_kwh, vehicle.top_kwh) < vehicle.battery_kwh:
        need += ", counting what start_kwh and charging.up_to leave unfilled"
    if stranded:
        charger = instance.network.sites[stranded[0]].id
        return f"{_BEHIND_CHARGER}the charger {charger} cannot be reached: the way there takes {need}"
    origin = "every charger" if chargers(instance, vehicle) else "the depot, with nowhere to charge"
    return f"is out of range of {origin}: a visit takes {need}"
