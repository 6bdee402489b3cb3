"""Choosing what a route leaves unstated: when it leaves, and how much it charges at each stop."""

from collections.abc import Container, Sequence

from evrp_cli.model.charging import Leg, chargers, route_legs
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.model.route.amounts import partial_amounts
from evrp_cli.model.route.costing import Schedule, drivable
from evrp_cli.model.vehicles import ElectricVehicle


def schedule_route(instance: Instance, route: Route) -> Schedule:
    """Keep what the route states, and choose the rest: feasible if that can be, then cheapest."""
    vehicle, path = instance.vehicles[route.vehicle], route_path(instance, route)
    legs, available = route_legs(instance, vehicle, path), chargers(instance, vehicle)
    stops = {at: available[path[at]] for at in range(1, len(legs)) if path[at] in available}
    if not stops or not isinstance(vehicle, ElectricVehicle):
        amounts = {}
    elif route.charges is not None:
        amounts = {at: route.charges[at - 1] for at in stops}
    elif vehicle.charging and vehicle.charging.policy == "partial":
        amounts = partial_amounts(instance, vehicle, path, drivable(legs), stops)
    else:
        amounts = _filling_up(vehicle, drivable(legs), stops)
    return Schedule(route.vehicle, path, legs, instance.network.sites[path[0]].earliest_h, stops, amounts)


def route_path(instance: Instance, route: Route) -> list[int]:
    """The route's site numbers from depot to depot."""
    network = instance.network
    try:
        return [network.depot, *(network.index[stop] for stop in route.stops), network.depot]
    except KeyError as error:
        raise InputError(f"the instance has no site {error.args[0]!r}") from None


def _filling_up(vehicle: ElectricVehicle, legs: Sequence[Leg], stops: Container[int]) -> dict[int, float]:
    amounts, battery = {}, vehicle.battery_kwh
    for at, leg in enumerate(legs, start=1):
        battery -= leg.consumed
        if at in stops:
            amounts[at] = vehicle.battery_kwh - battery
            battery += amounts[at]
    return amounts
