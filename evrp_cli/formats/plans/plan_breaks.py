"""The breaks that a plan file states. It gives each one's length, but not its side of the stop's work."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import rounded
from evrp_cli.model.plan import Break, Route
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.route.scheduling import route_path
from evrp_cli.model.trips import reload_positions

_MOST_OPEN = 24  # breaks of one route whose side must be found by driving it
_TRIED_TOGETHER = 6


class StatedRest(NamedTuple):
    """A stop's figures, as in `Stop`."""

    break_h: float
    break_start_h: float | None
    second_break_h: float
    arrival_h: float | None
    waiting_h: float


def with_stated_breaks(instance: Instance, route: Route, rests: Sequence[StatedRest], place: str) -> Route:
    """`rests` has an entry for each of the route's stops."""
    vehicle, path = instance.vehicles[route.vehicle], route_path(instance, route)
    reloads = set(reload_positions(vehicle, path))
    usual_h = vehicle.break_rule.duration_h if vehicle.break_rule else 0.0
    options: list[list[Break]] = []
    for at, rest in enumerate(rests, start=1):
        site = instance.network.sites[path[at]]
        _require_consistent(rest, site.kind == "customer" or at in reloads, f"{place}, stop {site.id}")
        if not rest.break_h:
            continue
        if site.kind == "customer":
            options += _at_customer(at, rest, site.service_h)
        elif at in reloads:
            options += _at_reload(at, rest, vehicle.reload_h or 0.0, usual_h)
        else:
            options.append([Break(at, False, rest.break_h)])
    return _with_best_sides(instance, route, options, rests, place)


def _require_consistent(rest: StatedRest, has_work: bool, place: str) -> None:
    if rest.break_start_h is not None and not rest.break_h:
        raise InputError(f"{place}: break_start_h is given without a break; add its length as break_h")
    if rest.second_break_h and not has_work:
        raise InputError(f"{place}: second_break_h is given, but the whole of a charging stop is one break")
    if rest.second_break_h and rest.second_break_h >= rest.break_h:
        raise InputError(
            f"{place}: second_break_h ({rest.second_break_h:g}) must be below break_h ({rest.break_h:g}), "
            "which counts both breaks"
        )


def _at_customer(at: int, rest: StatedRest, service_h: float) -> list[list[Break]]:
    """A break on arriving takes in the wait that follows it. Its own length shows in the arrival."""
    first_h = rest.break_h - rest.second_break_h
    if rest.arrival_h is not None and rest.break_start_h is not None:
        own_h = rest.arrival_h - rest.break_start_h
        # Figures that do not add up have been edited, and then break_h is what was meant.
        if own_h > TOLERANCE and abs(own_h + rest.waiting_h - first_h) <= TOLERANCE:
            first_h = own_h
    return _sides(at, rest, service_h, first_h, rest.second_break_h or rest.break_h)


def _at_reload(at: int, rest: StatedRest, reload_h: float, usual_h: float) -> list[list[Break]]:
    """The last break there takes in the wait for goods."""
    last_h = rest.second_break_h or rest.break_h
    last_h = max(last_h - rest.waiting_h, min(last_h, usual_h)) or last_h
    return _sides(
        at, rest, reload_h, rest.break_h - rest.second_break_h if rest.second_break_h else last_h, last_h
    )


def _sides(at: int, rest: StatedRest, work_h: float, before_h: float, after_h: float) -> list[list[Break]]:
    """For each break at this stop, what it could be."""
    before, after = Break(at, False, before_h), Break(at, True, after_h)
    if rest.second_break_h:
        return [[before], [after]]
    if rest.arrival_h is None or rest.break_start_h is None:
        return [[before, after]]
    return [[before if rest.break_start_h < rest.arrival_h + work_h / 2 - TOLERANCE else after]]


def _with_best_sides(
    instance: Instance, route: Route, options: list[list[Break]], rests: Sequence[StatedRest], place: str
) -> Route:
    """Nearest to the stated starts, then within the rules, then cheapest."""

    def taking(breaks: Sequence[Break]) -> Route:
        return route._replace(breaks=tuple(breaks))

    def rank(breaks: Sequence[Break]) -> tuple[float, int, float]:
        costed = evaluate_route(instance, taking(breaks))
        starts = zip(rests, costed.stops[1:], strict=False)
        off_h = sum(
            abs(rest.break_start_h - stop.break_start_h)
            for rest, stop in starts
            if rest.break_start_h is not None and stop.break_start_h is not None
        )
        return round(off_h, 6), len(costed.violations), rounded(costed.costs.total)

    chosen = [sides[0] for sides in options]
    still_open = [number for number, sides in enumerate(options) if len(sides) > 1]
    if len(still_open) > _MOST_OPEN:
        raise InputError(
            f"{place}: more than the limit of {_MOST_OPEN} breaks could be before or after the work at "
            "their stop; give those stops arrival_h and break_start_h"
        )
    for first in range(0, len(still_open), _TRIED_TOGETHER):
        varied = still_open[first : first + _TRIED_TOGETHER]
        tried = product(*(options[n] if n in varied else [one] for n, one in enumerate(chosen)))
        chosen = list(min(tried, key=rank))
    return taking(chosen)
