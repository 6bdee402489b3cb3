"""A warning of routes that outlast a working day, which nothing forbids unless the instance does."""

import logging
from collections.abc import Iterable

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.reading import reading_of
from evrp_cli.model.errors import some
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Plan

log = logging.getLogger("evrp")

WORKING_DAY_H = 12


def warn_of_long_routes(planned: Iterable[tuple[Instance, Plan]]) -> None:
    """One warning for all the plans, about the longest route."""
    long = [
        (instance, route)
        for instance, plan in planned
        if reading_of(instance)
        for route in plan.routes
        if instance.vehicles[route.vehicle].max_shift_h is None and _hours(route) > WORKING_DAY_H + 1e-6
    ]
    if not long:
        return
    instance, route = max(long, key=lambda pair: _hours(pair[1]))
    keys = list(dict.fromkeys(f"vehicles.{one.vehicle}.max_shift_h" for _, one in long))
    log.warning(
        "A route of %s takes %.1f h (%s-%s), longer than a working day, and is costed as one day. "
        "Limit it with %s, such as 9, or with the latest_h of depot %s.%s",
        *(route.vehicle, _hours(route)),
        *(clock_text(route.stops[at].departure_h) for at in (0, -1)),
        *(some(keys), route.depot, _waiting_cure(instance, route)),
    )


def _hours(route: CostedRoute) -> float:
    return route.stops[-1].departure_h - route.stops[0].departure_h


def _waiting_cure(instance: Instance, route: CostedRoute) -> str:
    waiting = sum(stop.waiting_h for stop in route.stops[1:])
    # Leaving later also cures a day that is only too long because of its waiting.
    if waiting <= min(_hours(route) / 2, _hours(route) - WORKING_DAY_H):
        return ""
    chooses = instance.vehicles[route.vehicle].departure == "best"
    key = "" if chooses else f"set vehicles.{route.vehicle}.departure: best, or "
    return f" It waits for {waiting:.1f} h; to leave later, {key}raise the depot's earliest_h."
