"""Driving a route exactly as stated. This is plain arithmetic: it chooses nothing and refuses nothing."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from evrp_cli.model.charging import Charger, Leg
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Costs, Stop
from evrp_cli.model.vehicles import ElectricVehicle


class Schedule(NamedTuple):
    """A route with nothing left unstated."""

    vehicle: str
    path: list[int]  # site numbers from depot to depot
    legs: list[Leg]
    departure_h: float
    chargers: Mapping[int, Charger]  # by position in the path, for each charging stop
    amounts: Mapping[int, float]  # kWh, likewise


def cost_route(instance: Instance, schedule: Schedule) -> CostedRoute:
    """The route's stops, costs and emissions. Its violations are left to the rules."""
    vehicle, windows, legs = instance.vehicles[schedule.vehicle], instance.windows, drivable(schedule.legs)
    stops = _drive(instance, schedule, legs)
    consumed = math.fsum(leg.consumed for leg in legs)
    emissions = consumed * vehicle.kg_per_unit
    early_h, late_h = sum(stop.early_h for stop in stops), sum(stop.late_h for stop in stops)
    costs = Costs(
        fixed=float(vehicle.fixed_cost),
        distance=vehicle.cost_per_km * stops[-1].distance_km,
        energy=vehicle.unit_price * consumed,
        penalty=windows.early_cost_per_h * early_h + (windows.late_cost_per_h or 0) * late_h,
        carbon=instance.carbon.price_per_kg * emissions,
        driver=vehicle.driver_cost_per_h * (stops[-1].arrival_h - stops[0].departure_h),
    )
    return CostedRoute(schedule.vehicle, tuple(stops), costs, consumed, emissions, ())


def drivable(legs: Sequence[Leg]) -> list[Leg]:
    """A leg with no road breaks a rule, and adds nothing to the figures."""
    return [leg if leg.km < math.inf else Leg(0.0, 0.0, leg.cargo_t, 0.0) for leg in legs]


def _drive(instance: Instance, schedule: Schedule, legs: Sequence[Leg]) -> list[Stop]:
    vehicle, sites, path = instance.vehicles[schedule.vehicle], instance.network.sites, schedule.path
    depot, clock, km = sites[path[0]], schedule.departure_h, 0.0
    battery = vehicle.battery_kwh if isinstance(vehicle, ElectricVehicle) else None
    stops = [Stop(depot.id, depot.kind, clock, clock, legs[0].cargo_t, battery)]
    for at, leg in enumerate(legs, start=1):
        site = sites[path[at]]
        arrival = clock = clock + leg.hours
        km += leg.km
        early = late = charged = 0.0
        if site.kind == "customer":
            early, late = max(0.0, site.earliest_h - arrival), max(0.0, arrival - site.latest_h)
            clock += site.service_h + (early if instance.windows.early == "wait" else 0.0)
        if battery is not None:
            battery -= leg.consumed
            if at in schedule.amounts:
                charged = schedule.amounts[at]
                clock = max(clock, site.earliest_h) + schedule.chargers[at].hours(charged)
                battery += charged
        cargo = legs[at].cargo_t if at < len(legs) else 0.0
        stops.append(Stop(site.id, site.kind, arrival, clock, cargo, battery, charged, km, early, late))
    return stops
