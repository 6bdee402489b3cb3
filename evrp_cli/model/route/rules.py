"""The rules that one route must keep."""

import math
from collections.abc import Iterator, Sequence

from evrp_cli.model.charging import needless_stops, when_needed_path
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Stop, Violation
from evrp_cli.model.route.costing import Schedule
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

# Hours, km or kWh by which a limit may be passed through rounding alone.
TOLERANCE = 1e-6
PAYLOAD_TOLERANCE = 1e-9  # as a share of the payload


def route_violations(instance: Instance, schedule: Schedule, stops: Sequence[Stop]) -> Iterator[Violation]:
    """Every rule broken by a schedule, given the stops that driving it makes."""
    vehicle = instance.vehicles[schedule.vehicle]
    for origin, target, leg in zip(stops, stops[1:], schedule.legs, strict=False):
        if leg.km == math.inf:
            yield Violation("no-road", f"there is no road from {origin.id} to {target.id}", stop=target.id)
    yield from _limit_violations(instance, vehicle, stops)
    yield from _charging_violations(instance, vehicle, schedule, stops)


def _limit_violations(instance: Instance, vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[Violation]:
    network, load = instance.network, stops[0].load_t
    if load > vehicle.payload_t * (1 + PAYLOAD_TOLERANCE):
        message = f"leaves with {load:g} t, over the payload of {vehicle.payload_t:g} t"
        yield Violation("payload", message, stop=stops[0].id)
    if vehicle.max_km is not None and stops[-1].distance_km > vehicle.max_km + TOLERANCE:
        first = next(stop for stop in stops if stop.distance_km > vehicle.max_km)
        message = f"drives {stops[-1].distance_km:g} km in all, over the limit of {vehicle.max_km:g} km"
        yield Violation("max-km", message, stop=first.id)
    left, opens = stops[0].departure_h, network.sites[network.depot].earliest_h
    if left < opens - TOLERANCE:
        message = f"leaves at {left:g} h, before the depot opens at {opens:g} h"
        yield Violation("opening-time", message, stop=stops[0].id)
    if vehicle.max_shift_h is not None and stops[-1].arrival_h - left > vehicle.max_shift_h + TOLERANCE:
        first = next(stop for stop in stops if stop.departure_h - left > vehicle.max_shift_h)
        message = f"is out for {stops[-1].arrival_h - left:g} h, over the shift of {vehicle.max_shift_h:g} h"
        yield Violation("max-shift", message, stop=first.id)
    for stop in stops[1:]:
        latest = network.sites[network.index[stop.id]].latest_h
        if stop.arrival_h > latest + TOLERANCE:
            arrives = f"arrives at {stop.arrival_h:g} h, after the"
            if stop.kind != "customer":
                yield Violation("closing-time", f"{arrives} {stop.kind} closes at {latest:g} h", stop=stop.id)
            elif instance.windows.late_cost_per_h is None:
                yield Violation("time-window", f"{arrives} window closes at {latest:g} h", stop=stop.id)


def _charging_violations(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, stops: Sequence[Stop]
) -> Iterator[Violation]:
    path = schedule.path
    for at, stop in enumerate(stops[1:-1], start=1):
        if stop.kind != "customer" and at not in schedule.chargers:
            yield Violation("not-a-charger", f"this vehicle cannot charge at the {stop.kind}", stop=stop.id)
    if not isinstance(vehicle, ElectricVehicle):
        return
    yield from _battery_violations(vehicle, stops)
    if vehicle.charging is None:
        return
    if vehicle.charging.policy != "partial":
        for stop in (stops[at] for at in schedule.chargers):
            if (stop.battery_kwh or 0.0) < vehicle.top_kwh - TOLERANCE:
                message = (
                    f"leaves with {stop.battery_kwh:g} kWh, but {vehicle.charging.policy} always fills up"
                )
                yield Violation("charging-policy", message, stop=stop.id)
    if vehicle.charging.policy == "when-needed":
        sites = instance.network.sites
        expected = when_needed_path(instance, vehicle, [n for n in path if sites[n].kind == "customer"])
        if expected != path:
            differing = (stop for stop, a, b in zip(stops, path, expected, strict=False) if a != b)
            message = "the when-needed rule gives the route " + " ".join(sites[n].id for n in expected)
            yield Violation("charging-policy", message, stop=next(differing, stops[-1]).id)
    elif instance.windows.early_cost_per_h > 0:
        for at in needless_stops(instance, vehicle, path):
            message = "the battery holds without this stop, so it would only dodge the early cost"
            yield Violation("needless-stop", message, stop=stops[at].id)


def _battery_violations(vehicle: ElectricVehicle, stops: Sequence[Stop]) -> Iterator[Violation]:
    was_short = False
    for stop in stops[1:]:
        leaving = stop.battery_kwh or 0.0
        shortfall = vehicle.reserve_kwh - (leaving - stop.charged_kwh)
        if shortfall > TOLERANCE and not was_short:
            floor = f"its reserve of {vehicle.reserve_kwh:g} kWh" if vehicle.reserve_kwh else "empty"
            yield Violation("battery", f"the battery arrives {shortfall:g} kWh below {floor}", stop=stop.id)
        was_short = leaving < vehicle.reserve_kwh - TOLERANCE
        if leaving > vehicle.top_kwh + TOLERANCE and stop.charged_kwh > 0:
            limit = (
                "the battery's" if vehicle.top_kwh == vehicle.battery_kwh else "what charging.up_to allows,"
            )
            message = f"charges to {leaving:g} kWh, over {limit} {vehicle.top_kwh:g} kWh"
            yield Violation("overcharge", message, stop=stop.id)
