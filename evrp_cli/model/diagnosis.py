"""Why there is no plan: what rules one out before the search, and what binds after a failed one."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from evrp_cli.model.charging import chargers, when_needed_path
from evrp_cli.model.congestion import arrival_h
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan, Route, Rule, Violation
from evrp_cli.model.reach import Reach
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE, TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

# How much of a failed plan is named, and how much of it is probed for the limit that binds.
_NAMED = 30
_PROBED_CUSTOMERS = 5
_PROBED_ROUTES = 8
_PROBED_POSITIONS = 5

_LIMITS: dict[Rule, str] = {
    "payload": "the payload (payload_t)",
    "max-km": "the daily distance (max_km)",
    "no-road": "a missing road",
    "time-window": "a time window (latest_h; windows.late_cost_per_h would allow lateness)",
    "closing-time": "the depot's or a station's closing time (latest_h)",
    "max-shift": "the length of a shift (max_shift_h)",
    "battery": "the battery (battery_kwh)",
}


def obstacles(instance: Instance, fleet: str) -> list[str]:
    """Proofs that the fleet has no feasible plan. Finding none does not prove that it has one."""
    names = [name for name in instance.fleet_types(fleet) if instance.vehicles[name].count != 0]
    if not names:
        return [f"the fleet {fleet} has no vehicles: its count is 0"]
    network = instance.network
    reasons = _unservable(instance, names, network.customers, Reach(instance, detours=False))
    shortcuts = network.distance_km is not None or network.time_h is not None
    if reasons and (shortcuts or instance.travel.rounding != "none"):
        reasons = _unservable(instance, names, list(reasons), Reach(instance, detours=True))
    found = [f"customer {network.sites[number].id} {reason}" for number, reason in reasons.items()]
    demand = math.fsum(network.sites[number].demand_t for number in network.customers)
    capacity, vehicles = _fleet_payload(instance, names)
    if demand > capacity * (1 + 2 * PAYLOAD_TOLERANCE):
        found.append(
            f"the total demand of {demand:g} t is above the fleet's payload of {capacity:g} t "
            f"in {_counted(int(vehicles), 'vehicle')}"
        )
    return found


def explain_failure(instance: Instance, plan: Plan) -> list[str]:
    """What is wrong with the best routes of a failed search, and which limits stand in the way."""
    left = [v.stop for v in plan.violations if v.rule == "unserved" and v.stop is not None]
    broken = [violation for violation in plan.violations if violation.rule != "unserved"]
    lines = []
    if left:
        more = f" and {len(left) - _NAMED} more" if len(left) > _NAMED else ""
        lines.append(f"{_counted(len(left), 'customer')} left over: {', '.join(left[:_NAMED])}{more}")
    lines += map(str, broken[:_PROBED_ROUTES])
    if len(broken) > _PROBED_ROUTES:
        lines.append(f"and {_counted(len(broken) - _PROBED_ROUTES, 'more broken rule')}")
    if not lines:
        return lines
    spare, exhausted = _spare_types(instance, plan)
    by_cause = defaultdict(list)
    for customer in left[:_PROBED_CUSTOMERS]:
        by_cause[_why_left_over(instance, plan, spare, instance.network.index[customer])].append(customer)
    return lines + exhausted + [f"customer {', '.join(ids)}: {cause}" for cause, ids in by_cause.items()]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _fleet_payload(instance: Instance, names: Sequence[str]) -> tuple[float, float]:
    """The most that the fleet can carry, and in how many vehicles."""
    capacity = used = 0.0
    for vehicle in sorted((instance.vehicles[name] for name in names), key=lambda v: -v.payload_t):
        count = min(vehicle.count or math.inf, (instance.max_vehicles or math.inf) - used)
        if count == math.inf:
            return math.inf, math.inf
        capacity, used = capacity + count * vehicle.payload_t, used + count
    return capacity, used


def _unservable(
    instance: Instance, names: Sequence[str], customers: Sequence[int], reach: Reach
) -> dict[int, str]:
    """The reason for each of these customers that every vehicle type fails."""
    reasons = _out_of_reach(instance, customers, reach)
    suspects = [number for number in customers if number not in reasons]
    by_type = {}
    for name in names:
        by_type[name] = dict(_beyond_vehicle(instance, instance.vehicles[name], suspects, reach))
        suspects = list(by_type[name])
    for number in suspects:
        labelled = [f"{by_type[name][number]} ({name})" for name in names]
        reasons[number] = " and ".join(labelled) if len(names) > 1 else by_type[names[0]][number]
    return dict(sorted(reasons.items()))


def _out_of_reach(instance: Instance, customers: Sequence[int], reach: Reach) -> dict[int, str]:
    """Customers that roads and windows rule out for any vehicle."""
    sites, windows = instance.network.sites, instance.windows
    depot, reasons = sites[instance.network.depot], {}
    for number in customers:
        site, (arrival, home) = sites[number], _soonest(instance, number, reach)
        if home == math.inf:
            reasons[number] = f"has no road {'from' if arrival == math.inf else 'back to'} the depot"
        elif windows.late_cost_per_h is None and arrival > site.latest_h + 2 * TOLERANCE:
            reasons[number] = (
                f"has a window out of reach: it closes at {site.latest_h:g} h, "
                f"and no vehicle arrives before {arrival:g} h"
            )
        elif home > depot.latest_h + 2 * TOLERANCE:
            reasons[number] = (
                f"cannot be served within the depot's hours: it closes at {depot.latest_h:g} h, "
                f"and no vehicle is back before {home:g} h"
            )
    return reasons


def _soonest(instance: Instance, customer: int, reach: Reach) -> tuple[float, float]:
    """The earliest that any vehicle reaches the customer, and is back at the depot."""
    network, periods = instance.network, instance.travel.congestion
    site, opening = network.sites[customer], network.sites[network.depot].earliest_h
    arrival = arrival_h(periods, opening, float(reach.outward.hours[customer]))
    start = max(arrival, site.earliest_h) if instance.windows.early == "wait" else arrival
    return arrival, arrival_h(periods, start + site.service_h, float(reach.homeward.hours[customer]))


def _beyond_shift(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> str | None:
    if vehicle.max_shift_h is None:
        return None
    network, longest = instance.network, vehicle.max_shift_h + 2 * TOLERANCE
    busy = reach.outward.hours[customer] + network.sites[customer].service_h + reach.homeward.hours[customer]
    from_opening = _soonest(instance, customer, reach)[1] - network.sites[network.depot].earliest_h
    limit = f"against a max_shift_h of {vehicle.max_shift_h:g}"
    if busy > longest:
        return f"takes too long: at least {busy:g} h there and back {limit}"
    if vehicle.departure == "opening" and from_opening > longest:
        cure = "departure: best would start the shift later"
        return f"takes too long: at least {from_opening:g} h from the depot's opening {limit}; {cure}"
    return None


def _beyond_vehicle(
    instance: Instance, vehicle: Vehicle, customers: Sequence[int], reach: Reach
) -> Iterator[tuple[int, str]]:
    if not customers:
        return
    round_trip = (reach.outward.km + reach.homeward.km).tolist()
    kwh = reach.kwh_between_charges(vehicle).tolist() if isinstance(vehicle, ElectricVehicle) else []
    for number in customers:
        demand = instance.network.sites[number].demand_t
        if demand > vehicle.payload_t * (1 + PAYLOAD_TOLERANCE):
            yield number, f"is too heavy: {demand:g} t against a payload of {vehicle.payload_t:g} t"
        elif vehicle.max_km is not None and round_trip[number] > vehicle.max_km + 2 * TOLERANCE:
            far = f"{round_trip[number]:g} km there and back against a max_km of {vehicle.max_km:g}"
            yield number, f"is too far: {far}"
        elif too_long := _beyond_shift(instance, vehicle, number, reach):
            yield number, too_long
        elif isinstance(vehicle, ElectricVehicle) and kwh[number] > vehicle.usable_kwh + 2 * TOLERANCE:
            origin = "every charger" if chargers(instance, vehicle) else "the depot, with nowhere to charge"
            need = f"at least {kwh[number]:g} kWh on one charge, and {vehicle.usable_kwh:g} kWh are usable"
            if min(vehicle.leaving_kwh, vehicle.top_kwh) < vehicle.battery_kwh:
                need += ", counting what start_kwh and charging.up_to leave unfilled"
            yield number, f"is out of range of {origin}: a visit takes {need}"


def _spare_types(instance: Instance, plan: Plan) -> tuple[list[str], list[str]]:
    """The vehicle types with a vehicle to spare, and a line for each limit on vehicles that is reached."""
    if instance.max_vehicles is not None and plan.vehicles >= instance.max_vehicles:
        return [], [f"every vehicle is in use: max_vehicles is {instance.max_vehicles}"]
    used, spare, lines = Counter(plan.vehicles_by_type), [], []
    for name in instance.fleet_types(plan.fleet):
        count = instance.vehicles[name].count
        if count is None or used[name] < count:
            spare.append(name)
        else:
            lines.append(f"every {name} vehicle is in use: vehicles.{name}.count is {count}")
    return spare, lines


def _why_left_over(instance: Instance, plan: Plan, spare: Sequence[str], customer: int) -> str:
    more_search = "a longer search (--time-limit) may help"
    if spare:
        alone = min((_breaks(instance, name, [customer]) for name in spare), key=len)
        if not alone:
            return f"fits in a spare vehicle; {more_search}"
        return f"fails when tried alone in a spare vehicle: {alone[0].message} ({alone[0].rule})"

    def room(route: CostedRoute) -> float:
        return instance.vehicles[route.vehicle].payload_t - route.stops[0].load_t

    routes = sorted(plan.routes, key=room, reverse=True)[:_PROBED_ROUTES]
    tally: Counter[Rule] = Counter()
    for route in routes:
        rules = min(_insertions(instance, route, customer), key=len)
        if not rules:
            return f"fits in a route of this plan; {more_search}"
        tally.update(rules)
    if everywhere := [_LIMITS[rule] for rule, count in tally.items() if count == len(routes)]:
        return f"in every route tried, it breaks {' and '.join(everywhere)}"
    limits = " or ".join(_LIMITS[rule] for rule, _ in tally.most_common())
    return f"depending on the route, it breaks {limits}" if limits else "there is no vehicle for it"


def _insertions(instance: Instance, route: CostedRoute, customer: int) -> Iterator[list[Rule]]:
    """The rules broken by putting the customer in each of the places where the detour is shortest."""
    network = instance.network
    served = [network.index[stop.id] for stop in route.stops if stop.kind == "customer"]
    path = [network.depot, *served, network.depot]
    to, onward = (
        network.legs(instance.travel, path[:-1], customer),
        network.legs(instance.travel, customer, path[1:]),
    )
    direct = np.nan_to_num(network.legs(instance.travel, path[:-1], path[1:]).km, posinf=0)
    for at in np.argsort(to.km + onward.km - direct, kind="stable")[:_PROBED_POSITIONS].tolist():
        violations = _breaks(instance, route.vehicle, [*served[:at], customer, *served[at:]])
        yield list(dict.fromkeys(violation.rule for violation in violations))


def _breaks(instance: Instance, name: str, customers: list[int]) -> list[Violation]:
    """The limits that a route through these customers passes, with charging stops placed simply."""
    vehicle, network = instance.vehicles[name], instance.network
    paths = [customers]
    if isinstance(vehicle, ElectricVehicle) and vehicle.charging:
        paths = [when_needed_path(instance, vehicle, customers)[1:-1]]
        options = list(chargers(instance, vehicle))
        if options and vehicle.charging.policy != "when-needed":  # the rule never charges on the way out
            nearest = options[network.legs(instance.travel, options, customers[0]).km.argmin()]
            paths += [[nearest, *paths[0]], [nearest, *customers, nearest]]
    routes = (Route(name, tuple(network.sites[number].id for number in path)) for path in paths)
    found = ([v for v in evaluate_route(instance, route).violations if v.rule in _LIMITS] for route in routes)
    return min(found, key=lambda violations: (any(v.rule == "battery" for v in violations), len(violations)))
