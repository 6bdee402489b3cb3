"""Choosing what a route leaves unstated: when it leaves, and how much it charges at each stop."""

from collections.abc import Container, Mapping, Sequence

from evrp_cli.model.charging import Leg, chargers, route_legs
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.model.route.amounts import choose_amounts, stop_hours
from evrp_cli.model.route.costing import Schedule, drivable
from evrp_cli.model.route.departure import best_departure, departure_range
from evrp_cli.model.trips import whole_path
from evrp_cli.model.vehicles import ElectricVehicle


def schedule_route(instance: Instance, route: Route) -> Schedule:
    """Keep what the route states, and choose the rest: feasible if that can be, then cheapest."""
    vehicle, path = instance.vehicles[route.vehicle], route_path(instance, route)
    legs, available = route_legs(instance, vehicle, path), chargers(instance, vehicle)
    stops = {at: available[path[at]] for at in range(1, len(legs)) if path[at] in available}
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
    return Schedule(route.vehicle, path, legs, departure, stops, amounts, is_proved)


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
