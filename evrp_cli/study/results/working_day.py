"""Warnings of routes that outlast a working day or lack a break, which only the instance can forbid."""

import logging
from collections.abc import Iterable

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.reading import reading_of
from evrp_cli.model.errors import some
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan
from evrp_cli.model.route.rules import TOLERANCE

log = logging.getLogger("evrp")

WORKING_DAY_H = 12
UNBROKEN_H = 6


def warn_of_long_routes(planned: Iterable[tuple[Instance, Plan]]) -> None:
    """Each warning once for all the plans."""
    routes = [
        (instance, route) for instance, plan in planned if reading_of(instance) for route in plan.routes
    ]
    _warn_of_long_days(routes)
    unbroken = dict.fromkeys(
        f"vehicles.{route.vehicle}.break"
        for _, route in routes
        if route.breaks is None and route.shift_h > UNBROKEN_H + TOLERANCE
    )
    if unbroken:
        message = "Shifts of over %d h have no break; to plan one, set %s."
        log.warning(message, UNBROKEN_H, some(list(unbroken)), extra={"once": "no break"})


def _warn_of_long_days(routes: Iterable[tuple[Instance, CostedRoute]]) -> None:
    long = [
        (instance, route)
        for instance, route in routes
        for vehicle in [instance.vehicles[route.vehicle]]
        if vehicle.max_shift_h is None and vehicle.latest_h is None
        if route.shift_h > WORKING_DAY_H + TOLERANCE
    ]
    if not long:
        return
    instance, route = max(long, key=lambda pair: pair[1].shift_h)
    keys = list(dict.fromkeys(f"vehicles.{one.vehicle}.max_shift_h" for _, one in long))
    log.warning(
        "A route of %s takes %.1f h (%s-%s), longer than a working day, and is costed as one day. "
        "Limit it with %s, such as 9, or with the latest_h of depot %s or of the vehicle type.%s",
        *(route.vehicle, route.shift_h),
        *(clock_text(route.stops[at].departure_h) for at in (0, -1)),
        *(some(keys), route.depot, _waiting_cure(instance, route)),
    )


def _waiting_cure(instance: Instance, route: CostedRoute) -> str:
    waiting = sum(stop.waiting_h for stop in route.stops[1:])
    # Leaving later also cures a day that is only too long because of its waiting.
    if waiting <= min(route.shift_h / 2, route.shift_h - WORKING_DAY_H):
        return ""
    chooses = instance.vehicles[route.vehicle].departure == "best"
    key = "" if chooses else f"set vehicles.{route.vehicle}.departure: best, or "
    return f" It waits for {waiting:.1f} h; to leave later, {key}raise the depot's earliest_h."
