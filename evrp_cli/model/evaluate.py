"""The plain evaluator. It defines cost and feasibility, and every figure a user sees comes from it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from evrp_cli.model.charging import follows_rule, when_needed_path, without_rule_stops
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.bill import cost_night
from evrp_cli.model.night.cheapest_night import schedule_night
from evrp_cli.model.night.connection import night_violations
from evrp_cli.model.night.stays import stays_of
from evrp_cli.model.numerics.costs import COST_NAMES
from evrp_cli.model.numerics.money import rounded
from evrp_cli.model.plan import CostedRoute, Costs, Couriers, Night, Plan, Route, Session, Violation
from evrp_cli.model.route.costing import cost_route
from evrp_cli.model.route.optional_stops import needless_stops
from evrp_cli.model.route.rules import TOLERANCE, route_violations
from evrp_cli.model.route.scheduling import route_path, schedule_route
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)

_ROUNDING = 1e-9  # of a cost


def evaluate(
    instance: Instance, fleet: str, routes: Iterable[Route], by_courier: Sequence[str] | None = None
) -> Plan:
    """Cost the routes as written and list every rule they break. Routes with no stops are left out."""
    costed = [evaluate_route(instance, route) for route in routes if route.stops]
    return assemble(instance, fleet, costed, by_courier)


def assemble(
    instance: Instance,
    fleet: str,
    routes: Sequence[CostedRoute],
    by_courier: Sequence[str] | None = None,
    sessions: Sequence[Session] | None = None,
) -> Plan:
    """Add up costed routes, schedule their night, trade their emissions, and check the rules that span them.

    Unless `by_courier` is stated, each order with a courier's price that no route serves goes by courier.
    `sessions` keeps a night that was scheduled for the same routes at other prices, and is not checked.
    """
    if by_courier is None:
        by_courier = left_to_couriers(instance, (stop.id for route in routes for stop in route.stops))
    couriers = cost_couriers(instance, by_courier)
    night, short = None, list[Violation]()
    if instance.overnight is not None:
        stays = stays_of(instance, routes)
        if sessions is None:
            night = schedule_night(instance, stays, day_kg(routes, couriers))
        else:
            night = cost_night(instance, stays, sessions)
        short += night_violations(instance, stays, night)
    costs, emissions = add_up(instance, routes, couriers, night)
    violations = [
        violation._replace(route=number)
        for number, route in enumerate(routes, start=1)
        for violation in route.violations
    ]
    violations += _coverage_violations(instance, routes, by_courier)
    violations += _fleet_violations(instance, fleet, routes)
    violations += short
    if not instance.carbon.allows(emissions):
        message = f"emits {emissions:.8g} kg CO2; carbon.cap_kg is {instance.carbon.cap_kg:.8g}"
        violations.append(Violation("carbon-cap", message))
    vehicles_first = instance.objective == "vehicles-then-cost"
    return Plan(fleet, tuple(routes), costs, tuple(violations), vehicles_first, couriers, night)


def day_kg(routes: Sequence[CostedRoute], couriers: Couriers) -> float:
    """What a plan emits with all energy at the vehicles' own factors."""
    return math.fsum([*(route.emissions_kg for route in routes), couriers.emissions_kg])


def add_up(
    instance: Instance, routes: Sequence[CostedRoute], couriers: Couriers, night: Night | None
) -> tuple[Costs, float]:
    """A plan's costs, with its emissions traded, and those emissions."""
    carriers: list[CostedRoute | Couriers] = [*routes, couriers]
    sums = map(math.fsum, zip(*(part.costs.parts for part in carriers), strict=True))
    parts, emissions = Costs(**dict(zip(COST_NAMES, sums, strict=True))), day_kg(routes, couriers)
    if night is not None:
        parts = parts._replace(energy=parts.energy + night.added_costs.energy)
        emissions += night.added_kg
    return parts._replace(carbon=instance.carbon.cost(emissions)), emissions


def left_to_couriers(instance: Instance, visited: Iterable[str]) -> list[str]:
    """The orders with a courier's price that are not among these ids."""
    network = instance.network
    served = set(visited) if network.courier_orders else ()
    return [name for number in network.courier_orders if (name := network.sites[number].id) not in served]


def cost_couriers(instance: Instance, ids: Iterable[str]) -> Couriers:
    """An order without a courier's price cannot be handed over, and is left out."""
    network = instance.network
    try:
        numbers = sorted({network.index[site_id] for site_id in ids})
    except KeyError as error:
        raise InputError(f"the instance has no site {error.args[0]!r}") from None
    orders = [site for site in map(network.sites.__getitem__, numbers) if site.courier_cost is not None]
    kg = math.fsum(order.courier_kg or 0.0 for order in orders)
    price = math.fsum(order.courier_cost or 0.0 for order in orders)
    costs = Costs(carbon=instance.carbon.price_per_kg * kg, courier=price)
    return Couriers(tuple(order.id for order in orders), costs, kg, sum(o.courier_kg is None for o in orders))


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
            shorter = _without_stop(route, at)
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
        route = _without_stop(route, needless[0] - 1)
    return route


def _without_stop(route: Route, at: int) -> Route:
    """The other stops keep their amounts. Breaks go by position, so they are chosen anew."""
    charges = route.charges and route.charges[:at] + route.charges[at + 1 :]
    return route._replace(stops=route.stops[:at] + route.stops[at + 1 :], charges=charges, breaks=None)


def _coverage_violations(
    instance: Instance, routes: Sequence[CostedRoute], by_courier: Sequence[str]
) -> Iterator[Violation]:
    served: dict[str, int] = {}
    handed = set(by_courier)
    for number, route in enumerate(routes, start=1):
        for stop in route.stops:
            if stop.kind == "customer":
                if stop.id in served:
                    yield Violation(
                        "served-twice", f"already served on route {served[stop.id]}", number, stop.id
                    )
                served.setdefault(stop.id, number)
    for customer in (instance.network.sites[number] for number in instance.network.customers):
        if customer.id in handed and customer.id in served:
            yield Violation("served-twice", "also listed in by_courier", served[customer.id], customer.id)
        elif customer.id in handed and customer.courier_cost is None:
            message = "it is listed in by_courier, but has no courier_cost"
            yield Violation("unserved", message, stop=customer.id)
        elif customer.id not in served and customer.id not in handed:
            unlisted = ", and by_courier does not list it" * (customer.courier_cost is not None)
            yield Violation("unserved", f"no route serves this customer{unlisted}", stop=customer.id)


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
