"""What a route in a plan file leaves to be inferred: its vehicle type, its depot and its fleet."""

import logging
import shlex
from collections.abc import Sequence

from evrp_cli.formats.reading import Reading, reading_of
from evrp_cli.model.errors import InputError, shown, some, suggestion
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route

log = logging.getLogger("evrp")


def depot_and_stops(
    ids: Sequence[str], instance: Instance, name: str, place: str
) -> tuple[str | None, slice]:
    """The route's depot if there are several, and where its stops are among the ids."""
    network, vehicle = instance.network, instance.vehicles[name]
    for site_id in ids:
        require_site(site_id, instance, place)
    depots = [network.sites[number].id for number in network.depots]
    first, last = ([site_id for site_id in end if site_id in depots] for end in (ids[:1], ids[-1:]))
    options = first or last or [network.sites[number].id for number in instance.depots_of(vehicle)] or depots
    if len(options) > 1 and ids:
        raise InputError(
            f"{place}: the route could start from {' or '.join(options[:5])}; put its depot first"
        )
    if vehicle.returns and first and last and first != last:
        raise InputError(
            f"{place}: the route leaves {first[0]} and ends at {last[0]}, but must return to its depot"
        )
    if not vehicle.returns and last and len(ids) > 1:
        log.warning(
            "%s: ends at the last customer, not at %s, since vehicles.%s.returns is false",
            place,
            last[0],
            name,
        )
    return options[0] if len(depots) > 1 else None, slice(len(first), len(ids) - len(last))


def require_site(site_id: str, instance: Instance, place: str) -> None:
    if site_id not in instance.network.index:
        hint = _other_day(site_id, instance) or suggestion(site_id[:100], instance.network.index)
        raise InputError(f"{place}: the instance has no site {shown(site_id)}; {hint}")


def _other_day(site_id: str, instance: Instance) -> str | None:
    reading = reading_of(instance) or Reading()
    if not (days := [day for day, ids in reading.customers_by_day.items() if site_id in ids]):
        return None
    return (
        f"it is a customer on {some(days, 3)}, and the instance's day is {reading.day}. "
        f"For a plan of that day, add --set {shlex.quote(f'day={days[0]}')}"
    )


def warn_of_other_day(routes: Sequence[Route], stated: str | None, instance: Instance, place: str) -> None:
    """Days may share their customers' ids. `stated` is the day that the plan's file names."""
    reading, network = reading_of(instance) or Reading(), instance.network
    stops = {stop for route in routes for stop in route.stops}
    served = {network.sites[number].id for number in network.customers} & stops
    days = reading.customers_by_day
    left = (network.sites[n] for n in network.customers if network.sites[n].id not in served)
    is_whole = all(site.courier_cost is not None for site in left)
    fitting = [] if is_whole else [day for day in days if days[day] == served]
    day = stated if stated in days else next(iter(fitting), None)
    if reading.day is not None and day not in (None, reading.day):
        log.warning(
            "%s: this is a plan for the day %s, but is checked against %s; add --set %s",
            *(place, day, reading.day, shlex.quote(f"day={day}")),
        )


def vehicle_type_of(named: str | None, instance: Instance, fleet: str | None, place: str) -> str:
    try:
        types = instance.fleet_types(fleet) if fleet else tuple(instance.vehicles)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if named is None:
        if len(types) == 1:
            return types[0]
        raise InputError(
            f"{place}: the route could be for {' or '.join(types)}; "
            f"give --fleet {types[0]}, or start the line with '{types[0]}:'"
        )
    if named not in instance.vehicles:
        raise InputError(f"{place}: no vehicle type {shown(named)}; {suggestion(named, instance.vehicles)}")
    return named


def fleet_of(routes: Sequence[Route], instance: Instance) -> str:
    used = {route.vehicle for route in routes} | {name for name, _ in instance.roster}
    return "+".join(name for name in instance.vehicles if name in used or not used)
