"""The routes as they were driven: a table's visits, given a vehicle type and a depot."""

import logging
from dataclasses import replace

from evrp_cli.formats.plans.plan_routes import depot_and_stops
from evrp_cli.formats.reading import Reading, reading_of
from evrp_cli.model.charging import follows_rule
from evrp_cli.model.errors import InputError, shown, some, suggestion
from evrp_cli.model.evaluate import with_policy_charging
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route

log = logging.getLogger("evrp")


def with_driven_routes(instance: Instance, driven_by: str | None, place: str) -> Instance:
    """The instance with the routes that `driven_of` returns. `place` names its file in messages."""
    reading = reading_of(instance)
    if reading is None or reading.visits is None:
        return instance
    vehicle = _vehicle_type(instance, driven_by, place)
    routes = {
        name: _route(instance, vehicle, ids, f"{reading.table}, route {name}")
        for name, ids in reading.visits.items()
    }
    notes = []
    if follows_rule(instance.vehicles[vehicle]):
        sites, index = instance.network.sites, instance.network.index
        for name, route in routes.items():
            if all(sites[index[stop]].kind != "station" for stop in route.stops):
                routes[name] = with_policy_charging(instance, route)
        notes.append("a driven route that names no station charges where the when-needed policy says")
    _warn_of_gaps(instance, reading, routes)
    reading = replace(reading, driven=tuple(routes.values()), notes=(*reading.notes, *notes))
    return instance.model_copy(update={"reading": reading})


def _vehicle_type(instance: Instance, named: str | None, place: str) -> str:
    types = list(instance.vehicles)
    if named is None and types[1:]:
        raise InputError(
            f"{place}: the routes under columns.route could have been driven by {' or '.join(types)}; "
            f"say which, as in driven_by: {types[-1]}"
        )
    if named is not None and named not in types:
        raise InputError(f"{place}: driven_by: no vehicle type {shown(named)}; {suggestion(named, types)}")
    return named or types[0]


def _route(instance: Instance, vehicle: str, ids: tuple[str, ...], place: str) -> Route:
    network = instance.network
    if any(network.index[end] in network.depots for end in (ids[0], ids[-1])):
        depot, stops = depot_and_stops(ids, instance, vehicle, place)
        return Route(vehicle, ids[stops], depot=depot)
    # A route reloads only at its own depot.
    passed = {stop for stop in ids if network.index[stop] in network.depots}
    options = passed or {network.sites[n].id for n in instance.depots_of(instance.vehicles[vehicle])}
    return Route(vehicle, ids, depot=min(options) if len(options) == 1 < len(network.depots) else None)


def _warn_of_gaps(instance: Instance, reading: Reading, routes: dict[str, Route]) -> None:
    """Each of these makes the routes look cheaper than they may have been."""
    network = instance.network
    if len(network.depots) > 1 and (homeless := [name for name in routes if routes[name].depot is None]):
        log.warning(
            "%s: route %s names no depot, so it starts from the one that suits it best; "
            "to say which, add a row for the depot with that route",
            *(reading.table, some(homeless)),
        )
    served = {stop for route in routes.values() for stop in route.stops}
    orders = (network.sites[number] for number in network.customers)
    if routes and (left := [one.id for one in orders if one.id not in served and one.courier_cost is None]):
        message = "%s: no route is given for %s, so the cost of the driven routes leaves that out"
        log.warning(message, reading.table, some(left))
