"""The plain evaluator. It defines cost and feasibility, and every figure a user sees comes from it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from evrp_cli.model.amounts import partial_amounts
from evrp_cli.model.charging import Leg, chargers, needless_stops, route_legs, when_needed_path
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Costs, Plan, Route, Stop, Violation
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

# Hours, km or kWh by which a limit may be passed through rounding alone.
TOLERANCE = 1e-6
PAYLOAD_TOLERANCE = 1e-9  # as a share of the payload


def evaluate(instance: Instance, fleet: str, routes: Iterable[Route]) -> Plan:
    """Cost the routes as written and list every rule they break. Routes with no stops are left out."""
    return assemble(instance, fleet, [evaluate_route(instance, route) for route in routes if route.stops])


def assemble(instance: Instance, fleet: str, routes: Sequence[CostedRoute]) -> Plan:
    """Add up costed routes, credit the quota, and check the rules that span routes."""
    parts = Costs(*(math.fsum(part) for part in zip(*(route.costs for route in routes), strict=True)))
    emissions = math.fsum(route.emissions_kg for route in routes)
    carbon = instance.carbon.price_per_kg * (emissions - instance.carbon.quota_kg) + 0.0
    violations = [
        violation._replace(route=number)
        for number, route in enumerate(routes, start=1)
        for violation in route.violations
    ]
    violations += _coverage_violations(instance, routes)
    violations += _fleet_violations(instance, fleet, routes)
    vehicles_first = instance.objective == "vehicles-then-cost"
    return Plan(fleet, tuple(routes), parts._replace(carbon=carbon), tuple(violations), vehicles_first)


def evaluate_route(instance: Instance, route: Route) -> CostedRoute:
    """Drive one route. A leg with no road is a violation and adds nothing to the figures."""
    vehicle, windows = instance.vehicles[route.vehicle], instance.windows
    path = _path(instance, route)
    legs = route_legs(instance, vehicle, path)
    ids = [instance.network.sites[number].id for number in path]
    violations = [
        Violation("no-road", f"there is no road from {origin} to {target}", stop=target)
        for origin, target, leg in zip(ids, ids[1:], legs, strict=False)
        if leg.km == math.inf
    ]
    legs = [leg if leg.km < math.inf else Leg(0.0, 0.0, leg.cargo_t, 0.0) for leg in legs]
    stops = _schedule(instance, vehicle, path, legs, route.charges)
    violations += _limit_violations(instance, vehicle, stops)
    violations += _charging_violations(instance, vehicle, path, stops)

    consumed = math.fsum(leg.consumed for leg in legs)
    emissions = consumed * vehicle.kg_per_unit
    early_h, late_h = sum(stop.early_h for stop in stops), sum(stop.late_h for stop in stops)
    costs = Costs(
        fixed=float(vehicle.fixed_cost),
        distance=vehicle.cost_per_km * stops[-1].distance_km,
        energy=vehicle.unit_price * consumed,
        penalty=windows.early_cost_per_h * early_h + (windows.late_cost_per_h or 0) * late_h,
        carbon=instance.carbon.price_per_kg * emissions,
        driver=vehicle.driver_cost_per_h * (stops[-1].arrival_h - stops[0].departure_h),
    )
    return CostedRoute(route.vehicle, tuple(stops), costs, consumed, emissions, tuple(violations))


def with_policy_charging(instance: Instance, route: Route) -> Route:
    """A route from another setting, with amounts left to the policy and `when-needed` stops placed anew."""
    vehicle, sites = instance.vehicles[route.vehicle], instance.network.sites
    if isinstance(vehicle, ElectricVehicle) and vehicle.charging and vehicle.charging.policy == "when-needed":
        customers = [number for number in _path(instance, route) if sites[number].kind == "customer"]
        path = when_needed_path(instance, vehicle, customers)
        return Route(route.vehicle, tuple(sites[number].id for number in path[1:-1]))
    return Route(route.vehicle, route.stops)


def _path(instance: Instance, route: Route) -> list[int]:
    network = instance.network
    try:
        return [network.depot, *(network.index[stop] for stop in route.stops), network.depot]
    except KeyError as error:
        raise InputError(f"the instance has no site {error.args[0]!r}") from None


def _schedule(
    instance: Instance, vehicle: Vehicle, path: list[int], legs: list[Leg], charges: Sequence[float] | None
) -> list[Stop]:
    sites, available = instance.network.sites, chargers(instance, vehicle)
    charging_at = {at: available[path[at]] for at in range(1, len(legs)) if path[at] in available}
    amounts = None if charges is None else dict(enumerate(charges, start=1))
    capacity = None
    if isinstance(vehicle, ElectricVehicle):
        capacity = vehicle.battery_kwh
        if amounts is None and vehicle.charging and vehicle.charging.policy == "partial":
            amounts = partial_amounts(instance, vehicle, path, legs, charging_at)

    depot = sites[path[0]]
    clock, km, battery = depot.earliest_h, 0.0, capacity
    stops = [Stop(depot.id, depot.kind, clock, clock, legs[0].cargo_t, battery)]
    for at, leg in enumerate(legs, start=1):
        site = sites[path[at]]
        arrival = clock = clock + leg.hours
        km += leg.km
        early = late = charged = 0.0
        if site.kind == "customer":
            early, late = max(0.0, site.earliest_h - arrival), max(0.0, arrival - site.latest_h)
            clock += site.service_h + (early if instance.windows.early == "wait" else 0.0)
        if battery is not None and capacity is not None:
            battery -= leg.consumed
            if at in charging_at:
                charged = capacity - battery if amounts is None else amounts[at]
                clock = max(clock, site.earliest_h) + charging_at[at].hours(charged)
                battery += charged
        cargo = legs[at].cargo_t if at < len(legs) else 0.0
        stops.append(Stop(site.id, site.kind, arrival, clock, cargo, battery, charged, km, early, late))
    return stops


def _limit_violations(instance: Instance, vehicle: Vehicle, stops: list[Stop]) -> Iterator[Violation]:
    network, load = instance.network, stops[0].load_t
    if load > vehicle.payload_t * (1 + PAYLOAD_TOLERANCE):
        message = f"leaves with {load:g} t, over the payload of {vehicle.payload_t:g} t"
        yield Violation("payload", message, stop=stops[0].id)
    if vehicle.max_km is not None and stops[-1].distance_km > vehicle.max_km + TOLERANCE:
        first = next(stop for stop in stops if stop.distance_km > vehicle.max_km)
        message = f"drives {stops[-1].distance_km:g} km in all, over the limit of {vehicle.max_km:g} km"
        yield Violation("max-km", message, stop=first.id)
    for stop in stops[1:]:
        latest = network.sites[network.index[stop.id]].latest_h
        if stop.arrival_h > latest + TOLERANCE:
            arrives = f"arrives at {stop.arrival_h:g} h, after the"
            if stop.kind != "customer":
                yield Violation("closing-time", f"{arrives} {stop.kind} closes at {latest:g} h", stop=stop.id)
            elif instance.windows.late_cost_per_h is None:
                yield Violation("time-window", f"{arrives} window closes at {latest:g} h", stop=stop.id)


def _charging_violations(
    instance: Instance, vehicle: Vehicle, path: list[int], stops: list[Stop]
) -> Iterator[Violation]:
    available = chargers(instance, vehicle)
    for number, stop in zip(path[1:-1], stops[1:-1], strict=True):
        if stop.kind != "customer" and number not in available:
            yield Violation("not-a-charger", f"this vehicle cannot charge at the {stop.kind}", stop=stop.id)
    if not isinstance(vehicle, ElectricVehicle):
        return
    yield from _battery_violations(vehicle, stops)
    if vehicle.charging is None:
        return
    if vehicle.charging.policy != "partial":
        for number, stop in zip(path[1:-1], stops[1:-1], strict=True):
            if number in available and (stop.battery_kwh or 0.0) < vehicle.battery_kwh - TOLERANCE:
                message = (
                    f"leaves with {stop.battery_kwh:g} kWh, but {vehicle.charging.policy} always fills up"
                )
                yield Violation("charging-policy", message, stop=stop.id)
    if vehicle.charging.policy == "when-needed":
        sites = instance.network.sites
        expected = when_needed_path(instance, vehicle, [n for n in path if sites[n].kind == "customer"])
        if expected != path:
            differing = (stop for stop, a, b in zip(stops, path, expected, strict=False) if a != b)
            message = "the when-needed rule gives the route " + " ".join(sites[n].id for n in expected)
            yield Violation("charging-policy", message, stop=next(differing, stops[-1]).id)
    elif instance.windows.early_cost_per_h > 0:
        for at in needless_stops(instance, vehicle, path):
            message = "the battery holds without this stop, so it would only dodge the early cost"
            yield Violation("needless-stop", message, stop=stops[at].id)


def _battery_violations(vehicle: ElectricVehicle, stops: list[Stop]) -> Iterator[Violation]:
    was_short = False
    for stop in stops[1:]:
        leaving = stop.battery_kwh or 0.0
        shortfall = vehicle.reserve_kwh - (leaving - stop.charged_kwh)
        if shortfall > TOLERANCE and not was_short:
            floor = f"its reserve of {vehicle.reserve_kwh:g} kWh" if vehicle.reserve_kwh else "empty"
            yield Violation("battery", f"the battery arrives {shortfall:g} kWh below {floor}", stop=stop.id)
        was_short = leaving < vehicle.reserve_kwh - TOLERANCE
        if leaving > vehicle.battery_kwh + TOLERANCE and stop.charged_kwh > 0:
            message = f"charges to {leaving:g} kWh, over the battery's {vehicle.battery_kwh:g} kWh"
            yield Violation("overcharge", message, stop=stop.id)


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
    if instance.max_vehicles is not None and len(routes) > instance.max_vehicles:
        message = f"uses {len(routes)} vehicles; max_vehicles is {instance.max_vehicles}"
        yield Violation("max-vehicles", message, instance.max_vehicles + 1)
