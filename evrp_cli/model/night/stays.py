"""The time that an electric vehicle stands at its depot, and the energy that it needs there."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute
from evrp_cli.model.spanning.profiles import DAY_H
from evrp_cli.model.vehicles import ElectricVehicle

TOLERANCE_KWH = 1e-6


class Stay(NamedTuple):
    """Times are on the route's clock, so 7:00 the next morning is 31. All else is at the meter."""

    depot: str
    from_h: float
    to_h: float
    kwh: float
    kw: float
    price_per_kwh: float  # the vehicle's own
    kg_per_kwh: float  # likewise

    @property
    def hours(self) -> float:
        return self.to_h - self.from_h

    @property
    def beyond_plug_kwh(self) -> float:
        """What it would lack even with the connection to itself."""
        lacking = self.kwh - (self.kw * self.hours if self.hours else 0.0)
        return lacking if lacking > TOLERANCE_KWH else 0.0


def stay_of(instance: Instance, route: CostedRoute) -> Stay | None:
    """None for a fuel vehicle, an open route, and a vehicle that comes back with all that it left with.

    With neither an `overnight` block nor an `overnight_kw`, the plug's power is infinite.
    """
    vehicle, first, last = instance.vehicles[route.vehicle], route.stops[0], route.stops[-1]
    if not isinstance(vehicle, ElectricVehicle) or not route.returns or last.battery_kwh is None:
        return None
    kwh = (vehicle.leaving_kwh - last.battery_kwh) / vehicle.charging_efficiency
    if kwh <= TOLERANCE_KWH:
        return None
    kw = vehicle.overnight_kw or (instance.overnight.power_kw if instance.overnight else math.inf)
    hours = last.departure_h, max(last.departure_h, first.departure_h + DAY_H)
    own = vehicle.price_per_kwh, vehicle.thermal_share * vehicle.grid_kg_per_kwh
    return Stay(route.depot, *hours, kwh, kw, *own)


def stays_of(instance: Instance, routes: Iterable[CostedRoute]) -> dict[int, Stay]:
    """By the route's number, which counts from 1."""
    stays = (stay_of(instance, route) for route in routes)
    return {number: stay for number, stay in enumerate(stays, start=1) if stay}
