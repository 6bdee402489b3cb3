"""Why a search found no plan: what is wrong with its best routes, and which limits bind."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from evrp_cli.model.charging import rule_chargers, when_needed_path, without_rule_stops
from evrp_cli.model.errors import counted
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan, Route, Rule, Violation
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)

# How much of a failed plan is named, and how much of it is probed for the limit that binds.
_NAMED = 30
_PROBED_CUSTOMERS = 5
_PROBED_ROUTES = 8
_PROBED_POSITIONS = 5

_LIMITS: dict[Rule, str] = {
    "payload": "the payload (payload_t)",
    "volume": "the volume (volume_m3)",
    "not-allowed": "its limit on vehicles (allowed)",
    "max-km": "the daily distance (max_km)",
    "no-road": "a missing road",
    "time-window": "a time window (latest_h; windows.late_cost_per_h would allow lateness)",
    "closing-time": "the depot's or a station's closing time, or the vehicle's hours (latest_h)",
    "max-shift": "the length of a shift (max_shift_h)",
    "break": "the limits between breaks (break)",
    "battery": "the battery (battery_kwh)",
}


def explain_failure(instance: Instance, plan: Plan) -> list[str]:
    """What is wrong with the best routes of a failed search, and which limits stand in the way."""
    if [violation.rule for violation in plan.violations] == ["carbon-cap"]:
        return [
            f"no plan within carbon.cap_kg, {instance.carbon.cap_kg:.8g} kg, was found; "
            f"the least emissions found are {plan.emissions_kg:.6g} kg"
        ]
    if [violation.rule for violation in plan.violations] == ["overnight"]:
        return [f"with the best routes found, {plan.violations[0].message}"]
    left = [v.stop for v in plan.violations if v.rule == "unserved" and v.stop is not None]
    broken = [violation for violation in plan.violations if violation.rule != "unserved"]
    lines = []
    if left:
        more = f" and {len(left) - _NAMED} more" if len(left) > _NAMED else ""
        lines.append(f"{counted(len(left), 'customer')} left over: {', '.join(left[:_NAMED])}{more}")
    lines += map(str, broken[:_PROBED_ROUTES])
    if len(broken) > _PROBED_ROUTES:
        lines.append(f"and {counted(len(broken) - _PROBED_ROUTES, 'more broken rule')}")
    if not lines:
        return lines
    spare, exhausted = _spare_types(instance, plan)
    by_cause = defaultdict(list)
    for customer in left[:_PROBED_CUSTOMERS]:
        by_cause[_why_left_over(instance, plan, spare, instance.network.index[customer])].append(customer)
    return lines + exhausted + [f"customer {', '.join(ids)}: {cause}" for cause, ids in by_cause.items()]


def _spare_types(instance: Instance, plan: Plan) -> tuple[list[tuple[str, int]], list[str]]:
    """The types and depots with a vehicle to spare, and a line for each limit on vehicles that is reached."""
    if instance.max_vehicles is not None and plan.vehicles >= instance.max_vehicles:
        return [], [f"every vehicle is in use: max_vehicles is {instance.max_vehicles}"]
    used, spare, lines = Counter(plan.vehicles_by_type), [], []
    for name in instance.fleet_types(plan.fleet):
        count = instance.vehicles[name].count
        if count is not None and used[name] >= count:
            lines.append(f"every {name} vehicle is in use: vehicles.{name}.count is {count}")
            continue
        for depot, count in instance.depots_of(instance.vehicles[name]).items():
            site_id = instance.network.sites[depot].id
            if count is None or plan.vehicles_by_depot.get(site_id, {}).get(name, 0) < count:
                spare.append((name, depot))
            else:
                lines.append(
                    f"every {name} vehicle at {site_id} is in use: vehicles.{name}.depots gives it {count}"
                )
    return spare, lines


def _why_left_over(instance: Instance, plan: Plan, spare: Sequence[tuple[str, int]], customer: int) -> str:
    more_search = "a longer search (--time-limit) may help"
    if spare := [
        (name, depot) for name, depot in spare if instance.may_visit(instance.vehicles[name], customer)
    ]:
        alone = min((_limits_passed(instance, name, depot, [customer]) for name, depot in spare), key=len)
        if not alone:
            return f"fits in a spare vehicle; {more_search}"
        return f"fails when tried alone in a spare vehicle: {alone[0].message} ({alone[0].rule})"

    def room(route: CostedRoute) -> float:
        return instance.vehicles[route.vehicle].payload_t - route.stops[0].load_t

    admitted = [
        route for route in plan.routes if instance.may_visit(instance.vehicles[route.vehicle], customer)
    ]
    routes = sorted(admitted or plan.routes, key=room, reverse=True)[:_PROBED_ROUTES]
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
    whole = [network.index[stop.id] for stop in route.stops]
    depot, served = whole[0], without_rule_stops(instance, instance.vehicles[route.vehicle], whole)
    path = [depot, *served, depot]
    to = network.legs(instance.travel, path[:-1], customer)
    onward = network.legs(instance.travel, customer, path[1:])
    direct = np.nan_to_num(network.legs(instance.travel, path[:-1], path[1:]).km, posinf=0)
    for at in np.argsort(to.km + onward.km - direct, kind="stable")[:_PROBED_POSITIONS].tolist():
        violations = _limits_passed(instance, route.vehicle, depot, [*served[:at], customer, *served[at:]])
        yield list(dict.fromkeys(violation.rule for violation in violations))


def _limits_passed(instance: Instance, name: str, depot: int, customers: list[int]) -> list[Violation]:
    """The limits that a route through these customers passes, with charging stops placed simply."""
    vehicle, network = instance.vehicles[name], instance.network
    paths = [customers]
    if isinstance(vehicle, ElectricVehicle) and vehicle.charging:
        paths = [when_needed_path(instance, vehicle, customers, depot)[1 : -1 if vehicle.returns else None]]
        options = rule_chargers(instance, vehicle, depot)
        if options and vehicle.charging.policy != "when-needed":  # the rule never charges on the way out
            nearest = options[network.legs(instance.travel, options, customers[0]).km.argmin()]
            paths += [[nearest, *paths[0]], [nearest, *customers, *[nearest] * vehicle.returns]]
    sites = network.sites
    routes = (
        Route(name, tuple(sites[number].id for number in path), depot=sites[depot].id) for path in paths
    )
    found = ([v for v in evaluate_route(instance, route).violations if v.rule in _LIMITS] for route in routes)
    return min(found, key=lambda violations: (any(v.rule == "battery" for v in violations), len(violations)))
