"""Chargers, and the rules on where a vehicle stops at them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import leg_speed_kmh
from evrp_cli.model.trips import aboard, reload_positions, whole_path
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle
from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)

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
    volume_m3: float = 0.0
    release_h: float = 0.0  # it cannot start before
    reload_h: float | None = None  # if it ends in a reload
    ends_by_h: float = math.inf  # on the last leg, when the driver's working hours end

    def scaled(self, consumption: float, time: float) -> "Leg":
        """With these factors on what it consumes and on its free-road hours."""
        return self._replace(hours=self.hours * time, consumed=self.consumed * consumption)

    def charging_h(self, charger: Charger, kwh: float, from_kwh: float) -> float:
        """At the leg's end. A vehicle that reloads and takes no energy is not plugged in."""
        idle = self.reload_h is not None and kwh <= RULE_TOLERANCE_KWH
        return 0.0 if idle else charger.hours(kwh, from_kwh)


def chargers(instance: Instance, vehicle: Vehicle) -> dict[int, Charger]:
    """The sites at which this vehicle can charge, by site number and in site order."""
    if not isinstance(vehicle, ElectricVehicle) or vehicle.charging is None:
        return {}
    charging, network = vehicle.charging, instance.network
    found = {}
    for number in sorted(network.stations + (network.depots if charging.at_depot else ())):
        site = network.sites[number]
        curve = charging.curves.get(site.curve or "default", ())
        power = min(charging.power_kw or math.inf, site.power_kw or math.inf)
        rates = [1 / min(step.kw, power) for step in curve] or [1 / power]
        if (rates[0] > 0 or charging.time_h is not None) and instance.may_visit(vehicle, number):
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
    """The legs along a path of site numbers, with the cargo aboard and what it takes to carry it."""
    network = instance.network
    consumption = vehicle.consumption
    reloads = set(reload_positions(vehicle, path))
    km, rolling = network.roads(instance.travel, path[:-1], path[1:])
    hours = rolling if network.parking_h is None else network.legs(instance.travel, path[:-1], path[1:]).hours
    legs = zip(km.tolist(), hours.tolist(), rolling.tolist(), aboard(network, vehicle, path), strict=True)
    return [
        Leg(
            *(
                d,
                h,
                cargo,
                consumption.over(d, leg_speed_kmh(d, road_h), cargo) if d < math.inf else math.inf,
            ),
            *(volume, release_h, vehicle.reload_h if at in reloads else None),
            vehicle.working_hours[1] if at == len(path) - 1 else math.inf,
        )
        for at, (d, h, road_h, (cargo, volume, release_h)) in enumerate(legs, start=1)
    ]


def follows_rule(vehicle: Vehicle) -> bool:
    """Whether the charging stops follow from the order of the customers."""
    charging = vehicle.charging if isinstance(vehicle, ElectricVehicle) else None
    return charging is not None and charging.policy == "when-needed"


def rule_chargers(instance: Instance, vehicle: Vehicle, depot: int) -> list[int]:
    """Where `when-needed` may stop. It adds no reload, so not at the depot of a vehicle that reloads."""
    return [n for n in chargers(instance, vehicle) if n != depot or vehicle.reload_h is None]


def without_rule_stops(instance: Instance, vehicle: Vehicle, path: Sequence[int]) -> list[int]:
    """The customers and reloads of a path, from which `when-needed` starts."""
    sites, reloads = instance.network.sites, set(reload_positions(vehicle, path))
    return [number for at, number in enumerate(path) if sites[number].kind == "customer" or at in reloads]


def when_needed_path(
    instance: Instance, vehicle: ElectricVehicle, customers: Sequence[int], depot: int | None = None
) -> list[int]:
    """The whole path through customers and reloads, with the charging stops that the paper's rule makes."""
    network = instance.network
    depot = network.depot if depot is None else depot
    path, options = whole_path(vehicle, depot, customers), rule_chargers(instance, vehicle, depot)
    if not options or not customers:
        return path
    legs = route_legs(instance, vehicle, path)
    to_chargers = network.roads(instance.travel, np.array(path)[:, None], options)
    nearest = to_chargers.km.argmin(axis=1).tolist()
    fills = set(reload_positions(vehicle, path) if depot in chargers(instance, vehicle) else ())
    top = vehicle.top_kwh - vehicle.reserve_kwh

    def to_charger(at: int, cargo_t: float) -> float:
        return leg_energy(
            vehicle, to_chargers.km[at, nearest[at]], to_chargers.hours[at, nearest[at]], cargo_t
        )

    placed = path[:2]
    battery = vehicle.leaving_kwh - vehicle.reserve_kwh - legs[0].consumed
    for at in range(1, len(legs)):
        leg, target, charger = legs[at], path[at + 1], options[nearest[at]]
        needed = leg.consumed
        if at + 1 < len(legs) and at + 1 not in fills:
            needed += to_charger(at + 1, legs[at + 1].cargo_t)
        if at in fills:
            battery = max(battery, top) - leg.consumed
        elif battery < needed - RULE_TOLERANCE_KWH and charger != target:
            placed.append(charger)
            battery = max(battery - to_charger(at, leg.cargo_t), top)
            battery -= leg_energy(vehicle, *network.roads(instance.travel, charger, target), leg.cargo_t)
        else:
            battery -= leg.consumed
        placed.append(target)
    return placed


def leg_energy(vehicle: Vehicle, km: Any, hours: Any, cargo_t: float) -> float:
    return vehicle.consumption.over(float(km), leg_speed_kmh(float(km), float(hours)), cargo_t)
