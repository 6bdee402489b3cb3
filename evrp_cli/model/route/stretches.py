"""A part of a route in which nothing is chosen, as a function of the time at which it begins.

The function is piecewise linear, so a list of its corners describes it exactly. Each position of a path
takes three steps: `arrived`, `worked` and `left`. A break may come before the second and before the third.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from evrp_cli.model.charging import Leg
from evrp_cli.model.congestion import arrival_h, clock_changes
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.model.plan import Break, break_hours
from evrp_cli.model.route.rules import TOLERANCE

# Half of what the rules allow, so that rounding in a later step cannot break one.
ALLOWANCE = TOLERANCE / 2


class Corner(NamedTuple):
    """Beginning at `start_h`, the vehicle has come to `clock_h` and run up this penalty."""

    start_h: float
    clock_h: float
    penalty: float
    driven_h: float = 0.0
    mark_h: float = 0.0  # an earlier moment, which the steps only carry along


def starting(starts: tuple[float, float]) -> list[Corner]:
    return [Corner(start, start, 0.0, 0.0, start) for start in sorted(set(starts))]


def stretch(
    instance: Instance,
    path: Sequence[int],
    legs: Sequence[Leg],
    positions: range,
    starts: tuple[float, float],
    stop_hours: Mapping[int, float],
    breaks: Sequence[Break] = (),
) -> list[Corner]:
    """From leaving the site before these positions to leaving the last, for the starts that are in time.

    `stop_hours` gives the duration of each charging stop by its position.
    """
    corners = starting(starts)
    for at in positions:
        site, leg, stop_h = instance.network.sites[path[at]], legs[at - 1], stop_hours.get(at)
        before_h, after_h = break_hours(breaks, at)
        corners = worked(instance, arrived(instance, corners, leg), site, leg, stop_h, before_h)
        corners = left(corners, site, legs, at, stop_h, before_h, after_h)
    return corners


def arrived(instance: Instance, corners: list[Corner], leg: Leg) -> list[Corner]:
    if leg.release_h > 0:
        corners = _stayed(corners, leg.release_h, 0.0)
    periods, hours = instance.travel.congestion, leg.hours
    if not (periods and corners) or corners[0].clock_h >= periods[-1].to_h:
        return [
            Corner(start, at + hours, cost, driven + hours, mark) for start, at, cost, driven, mark in corners
        ]
    changes = clock_changes(periods)
    # The slope changes where the leg starts at a change of speed, and where it ends at one.
    ending_there = [arrival_h(periods, 0.0, free_h - hours) for _, free_h in changes if free_h > hours]
    return [
        Corner(start, there := arrival_h(periods, at, hours), cost, driven + there - at, mark)
        for start, at, cost, driven, mark in split(corners, _clock, [at for at, _ in changes] + ending_there)
    ]


def worked(
    instance: Instance, corners: list[Corner], site: Site, leg: Leg, stop_h: float | None, break_h: float
) -> list[Corner]:
    """After a break on arriving, and then the service, the loading, or the whole of a charging stop."""
    if site.kind == "customer":
        corners = _stayed(corners, 0.0, break_h) if break_h else corners
        if instance.windows.late_cost_per_h is None:
            corners = in_time(corners, site.latest_h)
        return _served(instance, corners, site)
    corners = in_time(corners, site.latest_h)
    if leg.reload_h is not None:
        return _stayed(corners, site.earliest_h, break_h + leg.reload_h)
    if stop_h is None:
        return _stayed(corners, 0.0, break_h) if break_h else corners
    spare_h = max(0.0, break_h - stop_h)  # of the break, in which the charger may yet open
    return _stayed(corners, site.earliest_h - spare_h, stop_h + spare_h)


def left(
    corners: list[Corner],
    site: Site,
    legs: Sequence[Leg],
    at: int,
    stop_h: float | None,
    before_h: float,
    after_h: float,
) -> list[Corner]:
    """After a break that follows the work. A reload also awaits its charging and the next trip's goods."""
    if (reload_h := legs[at - 1].reload_h) is not None:
        hours = max(after_h, (stop_h or 0.0) - before_h - reload_h)
        return _stayed(corners, legs[at].release_h - hours, hours)
    corners = _stayed(corners, 0.0, after_h) if after_h else corners
    return in_time(corners, legs[at - 1].ends_by_h)


def split(corners: list[Corner], measure: Callable[[Corner], float], marks: Iterable[float]) -> list[Corner]:
    """The same function with a corner wherever the measure, linear between corners, passes a mark."""
    measures = list(map(measure, corners))
    least, most = min(measures, default=0.0), max(measures, default=0.0)
    if not (inside := {mark for mark in marks if least < mark < most}):
        return corners
    finer = corners[:1]
    for (first, second), (begin, end) in zip(pairwise(corners), pairwise(measures), strict=True):
        low, high = (begin + 1e-12, end - 1e-12) if begin < end else (end + 1e-12, begin - 1e-12)
        for share in sorted([(mark - begin) / (end - begin) for mark in inside if low < mark < high]):
            finer.append(Corner(*(a + share * (b - a) for a, b in zip(first, second, strict=True))))
        finer.append(second)
    return finer


def in_time(corners: list[Corner], deadline: float) -> list[Corner]:
    if deadline == math.inf:
        return corners
    return [corner for corner in split(corners, _clock, [deadline]) if corner.clock_h <= deadline + ALLOWANCE]


_clock = attrgetter("clock_h")


def _stayed(corners: list[Corner], not_before_h: float, hours: float) -> list[Corner]:
    return [
        Corner(start, max(clock, not_before_h) + hours, penalty, driven, mark)
        for start, clock, penalty, driven, mark in split(corners, _clock, [not_before_h])
    ]


def _served(instance: Instance, corners: list[Corner], site: Site) -> list[Corner]:
    windows, opens, closes, served = instance.windows, site.earliest_h, site.latest_h, []
    early_cost, late_cost, waits = (
        windows.early_cost_per_h,
        windows.late_cost_per_h or 0,
        windows.early == "wait",
    )
    for start, clock, penalty, driven, mark in split(corners, _clock, [opens, closes]):
        if clock < opens:
            clock, penalty = opens if waits else clock, penalty + early_cost * (opens - clock)
        elif clock > closes:
            penalty += late_cost * (clock - closes)
        served.append(Corner(start, clock + site.service_h, penalty, driven, mark))
    return served
