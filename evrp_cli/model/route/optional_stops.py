"""Charging stops that the battery could do without.

Where arriving early has a cost, such a stop could serve only to pass the time. So it is allowed only as a
bargain: it must buy enough cheap energy to pay for its detour and its fee.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from evrp_cli.model.charging import RULE_TOLERANCE_KWH, Charger, Leg, chargers, leg_energy, route_legs
from evrp_cli.model.instance import Instance
from evrp_cli.model.trips import beside_empty_trips, reload_positions
from evrp_cli.model.vehicles import ElectricVehicle

LEAST_BARGAIN = 0.01  # of the battery


class _Fill(NamedTuple):
    """The start, a stop or the end of a route on which every stop fills the battery."""

    at: int  # its position in the path
    consumed: float  # kWh since the start
    leaving_kwh: float
    charger: Charger = Charger(0.0, 0.0)  # at the ends, energy has the vehicle's own price


def least_purchases(
    instance: Instance, vehicle: ElectricVehicle, path: Sequence[int], legs: Sequence[Leg]
) -> dict[int, float]:
    """By position, the kWh that each optional stop must buy; infinite if no amount makes it a bargain."""
    if not vehicle.charging or vehicle.charging.policy == "when-needed":
        return {}
    if instance.windows.early_cost_per_h == 0:
        return {}
    fills, least = _fills(instance, vehicle, path, legs), {}
    for first, last in _detours(instance, vehicle, path, fills):
        start, end = fills[first].at - 1, fills[last].at + 1
        straight = instance.network.roads(instance.travel, path[start], path[end])
        cargo_t = max(leg.cargo_t for leg in legs[start:end])
        extra_km = sum(leg.km for leg in legs[start:end]) - float(straight.km)
        extra_kwh = sum(leg.consumed for leg in legs[start:end]) - leg_energy(vehicle, *straight, cargo_t)
        without = fills[last + 1].consumed - fills[first - 1].consumed - extra_kwh
        if without <= fills[first - 1].leaving_kwh - vehicle.reserve_kwh + RULE_TOLERANCE_KWH:
            kwh = _bargain_kwh(vehicle, fills, first, last, max(0.0, extra_km), max(0.0, extra_kwh))
            if first == last or kwh == math.inf:
                least[fills[first].at] = kwh
    return least


def needless_stops(instance: Instance, vehicle: ElectricVehicle, path: Sequence[int]) -> list[int]:
    """The positions of the optional stops that cannot be bargains."""
    least = least_purchases(instance, vehicle, path, route_legs(instance, vehicle, path))
    return [at for at, kwh in least.items() if kwh == math.inf]


def _fills(
    instance: Instance, vehicle: ElectricVehicle, path: Sequence[int], legs: Sequence[Leg]
) -> list[_Fill]:
    available, consumed = chargers(instance, vehicle), [0.0, *accumulate(leg.consumed for leg in legs)]
    fills = [_Fill(0, 0.0, vehicle.leaving_kwh)]
    for at in (at for at in range(1, len(legs)) if path[at] in available):
        leaving_kwh = max(vehicle.top_kwh, vehicle.leaving_kwh - consumed[at])
        fills.append(_Fill(at, consumed[at], leaving_kwh, available[path[at]]))
    return [*fills, _Fill(len(legs), consumed[-1], 0.0)]


def _detours(
    instance: Instance, vehicle: ElectricVehicle, path: Sequence[int], fills: Sequence[_Fill]
) -> Iterator[tuple[int, int]]:
    """Each stop, and each row of stops, as its first and last fill. A useful reload is no detour."""
    reloads = set(reload_positions(vehicle, path)) - beside_empty_trips(instance.network, vehicle, path)
    for first in range(1, len(fills) - 1):
        for last in range(first, len(fills) - 1):
            if fills[last].at in reloads or fills[last].at - fills[first].at > last - first:
                break
            yield first, last


def _bargain_kwh(
    vehicle: ElectricVehicle, fills: Sequence[_Fill], first: int, last: int, km: float, kwh: float
) -> float:
    """The purchase that pays for a detour of so many km and kWh; infinite if there is no room for it.

    The carbon price has no part in this, so that a plan is feasible at all carbon prices or at none.
    """
    on_detour = [fill.charger for fill in fills[first : last + 1]]
    premium, fills_up = min(charger.premium for charger in on_detour), _fills_up(vehicle)
    rival = fills[last + 1].charger.premium if fills_up else max(fill.charger.premium for fill in fills)
    if rival <= premium:
        return math.inf
    outlay = vehicle.cost_per_km * km + (vehicle.unit_price + premium) * kwh
    outlay += sum(charger.fee for charger in on_detour)
    least = kwh + max(LEAST_BARGAIN * vehicle.battery_kwh, outlay / (rival - premium))
    room = _room_kwh(vehicle, fills, first) if first == last else vehicle.usable_kwh + kwh
    return least if least <= room + RULE_TOLERANCE_KWH else math.inf


def _room_kwh(vehicle: ElectricVehicle, fills: Sequence[_Fill], number: int) -> float:
    """The kWh that this stop can take, less those that another could supply at no higher price."""
    stop = fills[number]
    rivals = [fill for fill in fills if _fills_up(vehicle) or fill.charger.premium <= stop.charger.premium]
    # On the scale of kWh consumed since the start, a fill covers the range from its place to its reach.
    covered = max(_reach(vehicle, fill) for fill in (fills[0], *rivals) if fill.at < stop.at)
    if _fills_up(vehicle):
        return _reach(vehicle, stop) - covered
    next_rival = min((fill.consumed for fill in rivals if fill.at > stop.at), default=math.inf)
    return min(_reach(vehicle, stop), next_rival) - max(stop.consumed, covered)


def _reach(vehicle: ElectricVehicle, fill: _Fill) -> float:
    return fill.consumed + fill.leaving_kwh - vehicle.reserve_kwh


def _fills_up(vehicle: ElectricVehicle) -> bool:
    return vehicle.charging is None or vehicle.charging.policy != "partial"
