"""When a route leaves."""

import math
from collections.abc import Mapping, Sequence

from evrp_cli.model.charging import Leg
from evrp_cli.model.instance import Instance
from evrp_cli.model.route.stretches import ALLOWANCE, Corner, split, stretch
from evrp_cli.model.vehicles import Vehicle

_EQUAL = 1e-8  # costs or hours that differ by rounding alone


def departure_range(
    instance: Instance, vehicle: Vehicle, path: Sequence[int], legs: Sequence[Leg], stated_h: float | None
) -> tuple[float, float]:
    """The first and last departure to choose from. Once all is open and roads are free, later is no use."""
    sites = instance.network.sites
    opening = max(sites[path[0]].earliest_h, legs[0].release_h)
    if vehicle.departure == "opening":
        return opening, opening
    if stated_h is not None:
        return stated_h, stated_h
    changes = [sites[number].earliest_h for number in path] + [leg.release_h for leg in legs]
    last = max(changes + [period.to_h for period in instance.travel.congestion])
    return opening, max(opening, min(last, sites[path[0]].latest_h))


def best_departure(
    instance: Instance,
    vehicle: Vehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    departures: tuple[float, float],
    stop_hours: Mapping[int, float],
) -> float:
    """The cheapest, then the shortest shift, then the earliest. If none keeps the rules, the nearest."""
    if departures[0] == departures[1]:
        return departures[0]
    corners = stretch(instance, path, legs, range(1, len(path)), departures, stop_hours)
    if not corners:
        return departures[0]

    windows = instance.windows
    prices = windows.early_cost_per_h, windows.late_cost_per_h, vehicle.driver_cost_per_h
    unit = min((price for price in prices if price), default=1.0)

    def cost(corner: Corner) -> float:
        return (corner.penalty + vehicle.driver_cost_per_h * _shift(corner)) / unit

    longest = vehicle.max_shift_h or math.inf
    within = [corner for corner in split(corners, _shift, [longest]) if _shift(corner) <= longest + ALLOWANCE]
    corners = within or corners
    for measure in (cost, _shift) if within else (_shift,):
        least = min(map(measure, corners))
        corners = [corner for corner in corners if measure(corner) <= least + _EQUAL * max(1.0, least)]
    return corners[0].start_h


def _shift(corner: Corner) -> float:
    return corner.clock_h - corner.start_h
