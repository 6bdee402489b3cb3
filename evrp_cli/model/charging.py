"""Chargers, and the rules on where a vehicle stops at them."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import leg_speed_kmh
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

# Battery shortfall that the placement rules put down to rounding.
RULE_TOLERANCE_KWH = 1e-9


class Charger(NamedTuple):
    """How long a stop takes one type of vehicle, and what it costs beyond that vehicle's own price."""

    fixed_h: float
    h_per_kwh: float  # into an empty battery
    slowing: tuple[tuple[float, float], ...] = ()  # a level in kWh, and the h_per_kwh that are added above it
    premium: float = 0.0  # for each kWh into the battery; negative where energy is cheaper
    fee: float = 0.0

    def hours(self, kwh: float, from_kwh: float = 0.0) -> float:
        slower = sum(more * max(0.0, from_kwh + kwh - max(level, from_kwh)) for level, more in self.slowing)
        return self.fixed_h + self.h_per_kwh * kwh + slower

    def surcharge(self, kwh: float) -> float:
        return self.premium * kwh + (self.fee if kwh > RULE_TOLERANCE_KWH else 0.0)


class Leg(NamedTuple):
    km: float
    hours: float
    cargo_t: float
    consumed: float


def chargers(instance: Instance, vehicle: Vehicle) -> dict[int, Charger]:
    """The sites at which this vehicle can charge, by site number and in site order."""
    if not isinstance(vehicle, ElectricVehicle) or vehicle.charging is None:
        return {}
    charging, network = vehicle.charging, instance.network
    found = {}
    for number in sorted(network.stations + ((network.depot,) if charging.at_depot else ())):
        site = network.sites[number]
        curve = charging.curves.get(site.curve or "default", ())
        power = min(charging.power_kw or math.inf, site.power_kw or math.inf)
        rates = [1 / min(step.kw, power) for step in curve] or [1 / power]
        if rates[0] > 0 or charging.time_h is not None:
            on_site_h = site.service_h if site.kind == "station" else 0.0
            price = vehicle.price_per_kwh if site.price_per_kwh is None else site.price_per_kwh
            found[number] = Charger(
                fixed_h=(charging.time_h or 0.0) + charging.setup_h + on_site_h,
                h_per_kwh=rates[0],
                slowing=tuple(
                    (step.up_to * vehicle.battery_kwh, slower - rate)
                    for step, rate, slower in zip(curve, rates, rates[1:], strict=False)
                    if slower > rate
                ),
                premium=(price - vehicle.price_per_kwh) / vehicle.charging_efficiency,
                fee=site.session_fee,
            )
    return found


def route_legs(instance: Instance, vehicle: Vehicle, path: Sequence[int]) -> list[Leg]:
    """The legs along a path of site numbers, with the cargo still aboard and what it takes to carry it."""
    network, consumption = instance.network, vehicle.consumption
    km, hours = network.legs(instance.travel, path[:-1], path[1:])
    demands = [network.sites[n].demand_t if network.sites[n].kind == "customer" else 0.0 for n in path[1:]]
    cargo = list(accumulate(reversed(demands)))[::-1]
    return [
        Leg(d, h, t, consumption.over(d, leg_speed_kmh(d, h), t) if d < math.inf else math.inf)
        for d, h, t in zip(km.tolist(), hours.tolist(), cargo, strict=True)
    ]


def when_needed_path(instance: Instance, vehicle: ElectricVehicle, customers: Sequence[int]) -> list[int]:
    """The path from depot to depot, with the charging stops that the paper's rule makes."""
    network, depot = instance.network, instance.network.depot
    path = [depot, *customers, depot]
    options = list(chargers(instance, vehicle))
    if not options or not customers:
        return path
    legs = route_legs(instance, vehicle, path)
    to_chargers = network.legs(instance.travel, np.array(path)[:, None], options)
    nearest = to_chargers.km.argmin(axis=1).tolist()

    def energy(km: float, hours: float, cargo_t: float) -> float:
        return vehicle.consumption.over(float(km), leg_speed_kmh(float(km), float(hours)), cargo_t)

    placed = path[:2]
    battery = vehicle.leaving_kwh - vehicle.reserve_kwh - legs[0].consumed
    for at in range(1, len(legs)):
        leg, target, charger = legs[at], path[at + 1], options[nearest[at]]
        needed = leg.consumed
        if target != depot:
            onward = at + 1, nearest[at + 1]
            needed += energy(to_chargers.km[onward], to_chargers.hours[onward], legs[at + 1].cargo_t)
        if battery < needed - RULE_TOLERANCE_KWH and charger != target:
            placed.append(charger)
            there = at, nearest[at]
            battery -= energy(to_chargers.km[there], to_chargers.hours[there], leg.cargo_t)
            km, hours = network.legs(instance.travel, charger, target)
            battery = max(battery, vehicle.top_kwh - vehicle.reserve_kwh)
            battery -= energy(float(km), float(hours), leg.cargo_t)
        else:
            battery -= leg.consumed
        placed.append(target)
    return placed


def needless_stops(instance: Instance, vehicle: ElectricVehicle, path: Sequence[int]) -> list[int]:
    """Positions of charging stops that the battery could do without, were it filled at the others.

    A stop is never needless if its energy is cheaper than the vehicle's own or than another stop's.
    """
    sites, available = instance.network.sites, chargers(instance, vehicle)
    fills = [at for at, number in enumerate(path) if sites[number].kind != "customer"]
    premiums = {at: available[path[at]].premium for at in fills[1:-1] if path[at] in available}
    dearest, driven = max([0.0, *premiums.values()]), route_legs(instance, vehicle, path)
    needless, battery = [], vehicle.leaving_kwh
    for before, at, after in zip(fills, fills[1:], fills[2:], strict=False):
        legs = route_legs(instance, vehicle, [*path[before:at], *path[at + 1 :]])
        without = sum(leg.consumed for leg in legs[: after - before - 1])
        if (
            without <= battery - vehicle.reserve_kwh + RULE_TOLERANCE_KWH
            and premiums.get(at, dearest) >= dearest
        ):
            needless.append(at)
        battery = max(battery - sum(leg.consumed for leg in driven[before:at]), vehicle.top_kwh)
    return needless
