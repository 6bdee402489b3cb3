"""The plain evaluator. It defines cost and feasibility, and every figure a user sees comes from it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from evrp_cli.model.charging import follows_rule, when_needed_path, without_rule_stops
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import rounded
from evrp_cli.model.plan import CostedRoute, Costs, Plan, Route, Violation
from evrp_cli.model.route.costing import cost_route
from evrp_cli.model.route.optional_stops import needless_stops
from evrp_cli.model.route.rules import TOLERANCE, route_violations
from evrp_cli.model.route.scheduling import route_path, schedule_route
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)

_ROUNDING = 1e-9  # of a cost


def evaluate(instance: Instance, fleet: str, routes: Iterable[Route]) -> Plan:
    """Cost the routes as written and list every rule they break. Routes with no stops are left out."""
    return assemble(instance, fleet, [evaluate_route(instance, route) for route in routes if route.stops])


def assemble(instance: Instance, fleet: str, routes: Sequence[CostedRoute]) -> Plan:
    """Add up costed routes, trade their emissions, and check the rules that span routes."""
    parts = Costs(*(math.fsum(part) for part in zip(*(route.costs for route in routes), strict=True)))
    emissions = math.fsum(route.emissions_kg for route in routes)
    carbon = instance.carbon.cost(emissions)
    violations = [
        violation._replace(route=number)
        for number, route in enumerate(routes, start=1)
        for violation in route.violations
    ]
    violations += _coverage_violations(instance, routes)
    violations += _fleet_violations(instance, fleet, routes)
    if not instance.carbon.allows(emissions):
        message = f"emits {emissions:.8g} kg CO2; carbon.cap_kg is {instance.carbon.cap_kg:.8g}"
        violations.append(Violation("carbon-cap", message))
    vehicles_first = instance.objective == "vehicles-then-cost"
    return Plan(fleet, tuple(routes), parts._replace(carbon=carbon), tuple(violations), vehicles_first)


def evaluate_route(instance: Instance, route: Route) -> CostedRoute:
    """Choose what the route leaves unstated, cost it, and list the rules that it breaks."""
    network = instance.network
    if route.depot is None and len(network.depots) > 1:
        depots = instance.depots_of(instance.vehicles[route.vehicle]) or network.depots
        options = (evaluate_route(instance, route._replace(depot=network.sites[n].id)) for n in depots)
        return min(options, key=lambda costed: (len(costed.violations), rounded(costed.costs.total)))
    schedule = schedule_route(instance, route)
    costed = cost_route(instance, schedule)
    return replace(costed, violations=tuple(route_violations(instance, schedule, costed.stops)))


def with_policy_charging(instance: Instance, route: Route) -> Route:
    """A route from another setting, to be scheduled anew, and with `when-needed` stops placed anew."""
    vehicle = instance.vehicles[route.vehicle]
    sites = instance.network.sites
    path = route_path(instance, route)
    while not vehicle.returns and len(path) > 1 and sites[path[-1]].kind != "customer":
        path.pop()
    if isinstance(vehicle, ElectricVehicle) and follows_rule(vehicle):
        path = when_needed_path(instance, vehicle, without_rule_stops(instance, vehicle, path), path[0])
    stops = tuple(sites[number].id for number in path[1 : len(path) - vehicle.returns])
    return Route(route.vehicle, stops, depot=route.depot)


def without_idle_stops(instance: Instance, route: Route) -> Route:
    """The route without the charging stops that add nothing, unless it is better for passing them."""
    costed = evaluate_route(instance, route)
    for at, stop in enumerate(costed.stops_on_the_way):
        if stop.kind != "customer" and stop.charged_kwh < TOLERANCE and at + 1 not in costed.reloads:
            shorter = route._replace(stops=route.stops[:at] + route.stops[at + 1 :])
            other = evaluate_route(instance, shorter)
            is_dearer = other.costs.total > costed.costs.total * (1 + _ROUNDING)
            if not (other.violations or is_dearer or other.emissions_kg > costed.emissions_kg + TOLERANCE):
                return without_idle_stops(instance, shorter)
    return route


def without_needless_stops(instance: Instance, route: Route) -> Route:
    """The route without the charging stops that no amount makes a bargain."""
    vehicle = instance.vehicles[route.vehicle]
    while isinstance(vehicle, ElectricVehicle) and (
        needless := needless_stops(instance, vehicle, route_path(instance, route))
    ):
        route = route._replace(stops=route.stops[: needless[0] - 1] + route.stops[needless[0] :])
    return route


def _coverage_violations(instance: Instance, routes: Sequence[CostedRoute]) -> Iterator[Violation]:
    served: dict[str, int] = {}
    for number, route in enumerate(routes, start=1):
        for stop in route.stops:
            if stop.kind == "customer":
                if stop.id in served:
                    yield Violation(
                        "served-twice", f"already served on route {served[stop.id]}", number, stop.id
                    )
                served.setdefault(stop.id, number)
    for customer in (instance.network.sites[number] for number in instance.network.customers):
        if customer.id not in served:
            yield Violation("unserved", "no route serves this customer", stop=customer.id)


def _fleet_violations(instance: Instance, fleet: str, routes: Sequence[CostedRoute]) -> Iterator[Violation]:
    names = instance.fleet_types(fleet)
    for name, used in Counter(route.vehicle for route in routes).items():
        count = instance.vehicles[name].count if name in names else 0
        if count is not None and used > count:
            first_extra = [n for n, route in enumerate(routes, start=1) if route.vehicle == name][count]
            yield Violation(
                "vehicle-count", f"uses {used} {name} vehicles; the fleet has {count}", first_extra
            )
    for (name, depot), used in Counter((route.vehicle, route.depot) for route in routes).items():
        counts = instance.vehicles[name].depots
        if isinstance(counts, dict) and used > counts.get(depot, used):
            there = [
                n for n, route in enumerate(routes, start=1) if (route.vehicle, route.depot) == (name, depot)
            ]
            message = f"uses {used} {name} vehicles from this depot, which has {counts[depot]}"
            yield Violation("depot-count", message, there[counts[depot]], depot)
    if instance.max_vehicles is not None and len(routes) > instance.max_vehicles:
        message = f"uses {len(routes)} vehicles; max_vehicles is {instance.max_vehicles}"
        yield Violation("max-vehicles", message, instance.max_vehicles + 1)
