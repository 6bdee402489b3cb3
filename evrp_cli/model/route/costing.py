"""Driving a route exactly as stated. This is plain arithmetic: it chooses nothing and refuses nothing."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from evrp_cli.model.charging import Charger, Leg
from evrp_cli.model.congestion import arrival_h
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break, CostedRoute, Costs, Stop, break_hours
from evrp_cli.model.vehicles import ElectricVehicle


class Schedule(NamedTuple):
    """A route with nothing left unstated."""

    vehicle: str
    path: list[int]  # site numbers from the depot to the end
    legs: list[Leg]
    departure_h: float
    chargers: Mapping[int, Charger]  # by position in the path, for each charging stop
    amounts: Mapping[int, float]  # kWh, likewise
    is_proved: bool = True  # to be the best choice of what the route left unstated
    breaks: tuple[Break, ...] = ()


def cost_route(instance: Instance, schedule: Schedule) -> CostedRoute:
    """The route's stops, costs and emissions. Its violations are left to the rules."""
    vehicle, windows, legs = instance.vehicles[schedule.vehicle], instance.windows, drivable(schedule.legs)
    stops = _drive(instance, schedule, legs)
    consumed = math.fsum(leg.consumed for leg in legs)
    emissions = consumed * vehicle.kg_per_unit
    early_h, late_h = sum(stop.early_h for stop in stops), sum(stop.late_h for stop in stops)
    surcharges = sum(schedule.chargers[at].surcharge(kwh) for at, kwh in schedule.amounts.items())
    costs = Costs(
        fixed=float(vehicle.fixed_cost),
        distance=vehicle.cost_per_km * stops[-1].distance_km,
        energy=vehicle.unit_price * consumed + surcharges,
        penalty=windows.early_cost_per_h * early_h + (windows.late_cost_per_h or 0) * late_h,
        carbon=instance.carbon.price_per_kg * emissions,
        driver=vehicle.pay(stops[-1].departure_h - stops[0].departure_h),
    )
    among_depots = len(instance.network.depots) > 1
    figures = tuple(stops), costs, consumed, emissions
    breaks = schedule.breaks if schedule.breaks or vehicle.break_rule else None
    return CostedRoute(
        schedule.vehicle, *figures, (), vehicle.returns, among_depots, schedule.is_proved, breaks
    )


def drivable(legs: Sequence[Leg]) -> list[Leg]:
    """A leg with no road breaks a rule, and adds nothing to the figures."""
    return [leg if leg.km < math.inf else leg._replace(km=0.0, hours=0.0, consumed=0.0) for leg in legs]


def _drive(instance: Instance, schedule: Schedule, legs: Sequence[Leg]) -> list[Stop]:
    vehicle, sites, path = instance.vehicles[schedule.vehicle], instance.network.sites, schedule.path
    depot, clock, km = sites[path[0]], schedule.departure_h, 0.0
    battery, efficiency = None, 1.0
    if isinstance(vehicle, ElectricVehicle):
        battery, efficiency = vehicle.leaving_kwh, vehicle.charging_efficiency
    stops = [Stop(depot.id, depot.kind, clock, clock, legs[0].cargo_t, battery, volume_m3=legs[0].volume_m3)]
    for at, leg in enumerate(legs, start=1):
        site = sites[path[at]]
        reached = arrival = clock = arrival_h(instance.travel.congestion, clock, leg.hours)
        before_h, after_h = break_hours(schedule.breaks, at)
        km += leg.km
        early = late = waiting = charged = charging = 0.0
        if site.kind == "customer":
            arrival = clock = reached + before_h
            early, late = max(0.0, site.earliest_h - arrival), max(0.0, arrival - site.latest_h)
            waiting = early if instance.windows.early == "wait" else 0.0
            clock += site.service_h + waiting
        if battery is not None:
            battery -= leg.consumed
            if at in schedule.amounts:
                charged = schedule.amounts[at]
                waiting = max(0.0, site.earliest_h - arrival)
                charging = leg.charging_h(schedule.chargers[at], charged, battery)
                clock = max(clock, site.earliest_h) + charging
                battery += charged
        trip, done = stops[-1].trip, clock if site.kind == "customer" else reached + before_h
        if leg.reload_h is not None:
            done = arrival + waiting + before_h + leg.reload_h
        clock = max(clock, done + after_h)
        if leg.reload_h is not None:
            waiting += max(0.0, legs[at].release_h - clock)
            clock, trip = max(clock, legs[at].release_h), trip + 1
        rest: tuple[float, float | None, float] = 0.0, None, 0.0
        if before_h or after_h:
            # All of the stay but the work is a break, unless the only break follows the work.
            work_h = site.service_h if site.kind == "customer" else leg.reload_h or 0.0
            rest = clock - done, done, 0.0
            if before_h:
                rest = clock - reached - work_h, reached, clock - done if after_h else 0.0
        if at < len(legs):
            cargo, volume = legs[at].cargo_t, legs[at].volume_m3
        else:  # pick-ups are unloaded at the depot, and stay aboard at an open end
            cargo, volume = 0.0 if site.kind == "depot" else leg.cargo_t - site.demand_t + site.pickup_t, 0.0
        here = early, late, waiting, charging, charged / efficiency, trip, volume, *rest
        stops.append(Stop(site.id, site.kind, arrival, clock, cargo, battery, charged, km, *here))
    return stops
