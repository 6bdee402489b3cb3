"""When a route leaves."""

import math
from collections.abc import Iterable, Mapping, Sequence

from evrp_cli.model.charging import Leg
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break
from evrp_cli.model.route.stretches import ALLOWANCE, Corner, split, stretch
from evrp_cli.model.vehicles import Vehicle

_EQUAL = 1e-8  # costs or hours that differ by rounding alone


def departure_range(
    instance: Instance, vehicle: Vehicle, path: Sequence[int], legs: Sequence[Leg], stated_h: float | None
) -> tuple[float, float]:
    """The first and last departure to choose from. Once all is open and roads are free, later is no use."""
    sites = instance.network.sites
    opening = max(sites[path[0]].earliest_h, legs[0].release_h, vehicle.working_hours[0])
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
    breaks: Sequence[Break] = (),
) -> float:
    """If none keeps the rules, the nearest. Whether the breaks come in time is not looked at."""
    if departures[0] == departures[1]:
        return departures[0]
    corners = stretch(instance, path, legs, range(1, len(path)), departures, stop_hours, breaks)
    return cheapest_corner(instance, vehicle, [corners]).start_h if corners else departures[0]


def cheapest_corner(instance: Instance, vehicle: Vehicle, pieces: Iterable[list[Corner]]) -> Corner:
    """Of a whole route: the cheapest, then the shortest shift, then the earliest."""
    unit, longest = price_unit(instance, vehicle), vehicle.max_shift_h or math.inf

    def cost(corner: Corner) -> float:
        return (corner.penalty + vehicle.pay(shift_h(corner))) / unit

    corners = [one for piece in pieces for one in split(piece, shift_h, [longest, *vehicle.pay_corners_h])]
    within = [corner for corner in corners if shift_h(corner) <= longest + ALLOWANCE]
    corners = within or corners
    for measure in (cost, shift_h) if within else (shift_h,):
        least = min(map(measure, corners))
        corners = [corner for corner in corners if measure(corner) <= least + _EQUAL * max(1.0, least)]
    return corners[0]


def price_unit(instance: Instance, vehicle: Vehicle) -> float:
    """The least that an hour costs, so that ties do not depend on the currency."""
    windows = instance.windows
    prices = windows.early_cost_per_h, windows.late_cost_per_h, vehicle.driver_cost_per_h
    return min((price for price in (*prices, vehicle.overtime_cost_per_h) if price), default=1.0)


def shift_h(corner: Corner) -> float:
    return corner.clock_h - corner.start_h
