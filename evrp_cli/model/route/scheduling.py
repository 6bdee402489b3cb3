"""Choosing what a route leaves unstated: when it leaves, how much it charges, and where its breaks are."""

from collections.abc import Container, Mapping, Sequence

from evrp_cli.model.charging import Charger, Leg, chargers, route_legs
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Route
from evrp_cli.model.route.amounts import choose_amounts, stop_hours
from evrp_cli.model.route.breaks import with_breaks
from evrp_cli.model.route.costing import Schedule, drivable
from evrp_cli.model.route.departure import best_departure, departure_range
from evrp_cli.model.trips import whole_path
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle


def schedule_route(instance: Instance, route: Route) -> Schedule:
    """Keep what the route states, and choose the rest: feasible if that can be, then cheapest."""
    vehicle, path = instance.vehicles[route.vehicle], route_path(instance, route)
    legs, stops = route_legs(instance, vehicle, path), _charging_stops(instance, vehicle, path)
    driven, amounts, hours, is_proved = drivable(legs), {}, {}, True
    if stops and isinstance(vehicle, ElectricVehicle):
        amounts = {
            at: kwh for at, kwh in enumerate(route.charges or (), 1) if at in stops and kwh is not None
        }
        if not (vehicle.charging and vehicle.charging.policy == "partial"):
            amounts = _filling_up(vehicle, driven, stops, amounts)
        elif len(amounts) < len(stops):
            amounts, is_proved = choose_amounts(
                instance, vehicle, path, driven, stops, route.departure_h, amounts
            )
        hours = stop_hours(vehicle, driven, stops, amounts)
    departures = departure_range(instance, vehicle, path, legs, route.departure_h)
    departure = best_departure(instance, vehicle, path, driven, departures, hours)
    schedule = Schedule(route.vehicle, path, legs, departure, stops, amounts, is_proved)
    return with_breaks(instance, schedule, route) if vehicle.break_rule or route.breaks else schedule


def schedule_of(instance: Instance, costed: CostedRoute) -> Schedule:
    """The schedule that was driven to make this route."""
    vehicle, path = instance.vehicles[costed.vehicle], route_path(instance, costed.route)
    legs, stops = route_legs(instance, vehicle, path), _charging_stops(instance, vehicle, path)
    amounts, departure = {at: costed.stops[at].charged_kwh for at in stops}, costed.stops[0].departure_h
    return Schedule(
        costed.vehicle, path, legs, departure, stops, amounts, costed.has_best_amounts, costed.breaks or ()
    )


def route_path(instance: Instance, route: Route) -> list[int]:
    """The route's site numbers from its depot, the first if it names none, to its end."""
    network = instance.network
    try:
        depot = network.depot if route.depot is None else network.index[route.depot]
        stops = [network.index[stop] for stop in route.stops]
    except KeyError as error:
        raise InputError(f"the instance has no site {error.args[0]!r}") from None
    if network.sites[depot].kind != "depot":
        raise InputError(f"a route starts from {route.depot!r}, which is no depot")
    return whole_path(instance.vehicles[route.vehicle], depot, stops)


def _charging_stops(instance: Instance, vehicle: Vehicle, path: Sequence[int]) -> dict[int, Charger]:
    available = chargers(instance, vehicle)
    return {at: available[path[at]] for at in range(1, len(path) - 1) if path[at] in available}


def _filling_up(
    vehicle: ElectricVehicle, legs: Sequence[Leg], stops: Container[int], stated: Mapping[int, float]
) -> dict[int, float]:
    amounts, battery = {}, vehicle.leaving_kwh
    for at, leg in enumerate(legs, start=1):
        battery -= leg.consumed
        if at in stops:
            amounts[at] = stated.get(at, max(0.0, vehicle.top_kwh - battery))
            battery += amounts[at]
    return amounts
