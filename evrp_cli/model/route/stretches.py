"""A part of a route in which nothing is chosen, as a function of the time at which it begins.

The function is piecewise linear, so a list of its corners describes it exactly.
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
from evrp_cli.model.route.rules import TOLERANCE

# Half of what the rules allow, so that rounding in a later step cannot break one.
ALLOWANCE = TOLERANCE / 2


class Corner(NamedTuple):
    """Beginning at `start_h`, the vehicle has come to `clock_h` and run up this penalty."""

    start_h: float
    clock_h: float
    penalty: float


def stretch(
    instance: Instance,
    path: Sequence[int],
    legs: Sequence[Leg],
    positions: range,
    starts: tuple[float, float],
    stop_hours: Mapping[int, float],
) -> list[Corner]:
    """From leaving the site before these positions to leaving the last, for the starts that are in time.

    `stop_hours` gives the duration of each charging stop by its position.
    """
    corners = [Corner(start, start, 0.0) for start in sorted(set(starts))]
    for at in positions:
        site = instance.network.sites[path[at]]
        leg = legs[at - 1]
        if leg.release_h > 0:
            corners = _stayed(corners, leg.release_h, 0.0)
        corners = _driven(instance, corners, leg.hours)
        if site.kind != "customer" or instance.windows.late_cost_per_h is None:
            corners = _in_time(corners, site.latest_h)
        if site.kind == "customer":
            corners = _served(instance, corners, site)
        elif at in stop_hours or leg.reload_h is not None:
            corners = _stayed(corners, site.earliest_h, stop_hours.get(at, leg.reload_h or 0.0))
    return corners


def split(corners: list[Corner], measure: Callable[[Corner], float], marks: Iterable[float]) -> list[Corner]:
    """The same function with a corner wherever the measure, linear between corners, passes a mark."""
    measures = list(map(measure, corners))
    least, most = min(measures, default=0.0), max(measures, default=0.0)
    if not (inside := {mark for mark in marks if least < mark < most}):
        return corners
    finer = corners[:1]
    for (left, right), (begin, end) in zip(pairwise(corners), pairwise(measures), strict=True):
        low, high = (begin + 1e-12, end - 1e-12) if begin < end else (end + 1e-12, begin - 1e-12)
        for share in sorted([(mark - begin) / (end - begin) for mark in inside if low < mark < high]):
            finer.append(Corner(*(a + share * (b - a) for a, b in zip(left, right, strict=True))))
        finer.append(right)
    return finer


_clock = attrgetter("clock_h")


def _stayed(corners: list[Corner], not_before_h: float, hours: float) -> list[Corner]:
    waited = split(corners, _clock, [not_before_h])
    return [Corner(start, max(clock, not_before_h) + hours, penalty) for start, clock, penalty in waited]


def _driven(instance: Instance, corners: list[Corner], hours: float) -> list[Corner]:
    periods = instance.travel.congestion
    if not (periods and corners) or corners[0].clock_h >= periods[-1].to_h:
        return [Corner(start, clock + hours, penalty) for start, clock, penalty in corners]
    changes = clock_changes(periods)
    # The slope changes where the leg starts at a change of speed, and where it ends at one.
    ending_there = [arrival_h(periods, 0.0, free_h - hours) for _, free_h in changes if free_h > hours]
    corners = split(corners, _clock, [clock for clock, _ in changes] + ending_there)
    return [Corner(start, arrival_h(periods, clock, hours), penalty) for start, clock, penalty in corners]


def _in_time(corners: list[Corner], deadline: float) -> list[Corner]:
    if deadline == math.inf:
        return corners
    return [corner for corner in split(corners, _clock, [deadline]) if corner.clock_h <= deadline + ALLOWANCE]


def _served(instance: Instance, corners: list[Corner], site: Site) -> list[Corner]:
    windows, opens, closes, served = instance.windows, site.earliest_h, site.latest_h, []
    early_cost, late_cost, waits = (
        windows.early_cost_per_h,
        windows.late_cost_per_h or 0,
        windows.early == "wait",
    )
    for start, clock, penalty in split(corners, _clock, [opens, closes]):
        if clock < opens:
            clock, penalty = opens if waits else clock, penalty + early_cost * (opens - clock)
        elif clock > closes:
            penalty += late_cost * (clock - closes)
        served.append(Corner(start, clock + site.service_h, penalty))
    return served
