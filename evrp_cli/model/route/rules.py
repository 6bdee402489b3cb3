"""The rules that one route must keep."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from evrp_cli.model.charging import when_needed_path, without_rule_stops
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Stop, Violation
from evrp_cli.model.route.costing import Schedule, cost_route
from evrp_cli.model.route.optional_stops import least_purchases
from evrp_cli.model.route.spells import spells
from evrp_cli.model.trips import beside_empty_trips, reload_positions
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

# Hours, km or kWh by which a limit may be passed through rounding alone.
TOLERANCE = 1e-6
PAYLOAD_TOLERANCE = 1e-9  # as a share of the payload or the volume


def route_violations(instance: Instance, schedule: Schedule, stops: Sequence[Stop]) -> Iterator[Violation]:
    """Every rule broken by a schedule, given the stops that driving it makes."""
    vehicle = instance.vehicles[schedule.vehicle]
    for origin, target, leg in zip(stops, stops[1:], schedule.legs, strict=False):
        if leg.km == math.inf:
            yield Violation("no-road", f"there is no road from {origin.id} to {target.id}", stop=target.id)
    yield from _load_violations(vehicle, stops)
    yield from _limit_violations(instance, vehicle, schedule, stops)
    yield from _place_violations(instance, vehicle, schedule, stops)
    yield from _charging_violations(instance, vehicle, schedule, stops)
    yield from _hours_violations(vehicle, stops)
    yield from _break_violations(vehicle, schedule, stops)
    if instance.windows.early_cost_per_h > 0:
        yield from _needless_breaks(instance, vehicle, schedule, stops)


def road_violations(instance: Instance, schedule: Schedule, stops: Sequence[Stop]) -> Iterator[Violation]:
    """The part of `route_violations` with every rule that a slow or thirsty leg can break."""
    vehicle = instance.vehicles[schedule.vehicle]
    yield from _limit_violations(instance, vehicle, schedule, stops)
    if isinstance(vehicle, ElectricVehicle):
        yield from _battery_violations(vehicle, stops)
    yield from _hours_violations(vehicle, stops)
    yield from _break_violations(vehicle, schedule, stops)


def _load_violations(vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[Violation]:
    for _, grouped in groupby(stops, lambda stop: stop.trip):
        trip = list(grouped)
        if over := [stop for stop in trip if stop.load_t > vehicle.payload_t * (1 + PAYLOAD_TOLERANCE)]:
            message = f"leaves with {over[0].load_t:g} t, over the payload of {vehicle.payload_t:g} t"
            yield Violation("payload", message, stop=over[0].id)
        if trip[0].volume_m3 > (vehicle.volume_m3 or math.inf) * (1 + PAYLOAD_TOLERANCE):
            message = f"leaves with {trip[0].volume_m3:g} m3, over the volume of {vehicle.volume_m3:g} m3"
            yield Violation("volume", message, stop=trip[0].id)


def _place_violations(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, stops: Sequence[Stop]
) -> Iterator[Violation]:
    """Sites at which this vehicle has no business."""
    path, sites = schedule.path, instance.network.sites
    with_purpose = {0, len(stops) - 1, *schedule.chargers, *reload_positions(vehicle, path)}
    if vehicle.depots is not None and stops[0].id not in vehicle.depots:
        message = f"{schedule.vehicle} vehicles start from {' or '.join(vehicle.depots)}"
        yield Violation("depot", message, stop=stops[0].id)
    for at, stop in enumerate(stops[: len(stops) - vehicle.returns]):
        if not instance.may_visit(vehicle, path[at]):
            message = f"the {stop.kind} allows only {' '.join(sites[path[at]].allowed)}"
            yield Violation("not-allowed", message, stop=stop.id)
        elif stop.kind != "customer" and at not in with_purpose:
            cure = ", and has no reload_h to reload there" if path[at] == path[0] else ""
            yield Violation(
                "not-a-charger", f"this vehicle cannot charge at the {stop.kind}{cure}", stop=stop.id
            )
    if not vehicle.returns and stops[-1].kind != "customer":
        message = "the vehicle does not return, so its route ends at the last customer"
        yield Violation("open-end", message, stop=stops[-1].id)
    if instance.windows.early_cost_per_h > 0:
        for at in sorted(beside_empty_trips(instance.network, vehicle, path) - schedule.chargers.keys()):
            message = "a trip with no customer would only dodge the early cost"
            yield Violation("needless-stop", message, stop=stops[at].id)


def _limit_violations(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, stops: Sequence[Stop]
) -> Iterator[Violation]:
    network = instance.network
    if vehicle.max_km is not None and stops[-1].distance_km > vehicle.max_km + TOLERANCE:
        first = next(stop for stop in stops if stop.distance_km > vehicle.max_km)
        message = f"drives {stops[-1].distance_km:g} km in all, over the limit of {vehicle.max_km:g} km"
        yield Violation("max-km", message, stop=first.id)
    left, opens = stops[0].departure_h, network.sites[schedule.path[0]].earliest_h
    if left < opens - TOLERANCE:
        message = f"leaves at {left:g} h, before the depot opens at {opens:g} h"
        yield Violation("opening-time", message, stop=stops[0].id)
    if left < schedule.legs[0].release_h - TOLERANCE:
        message = f"leaves at {left:g} h, before its goods are released at {schedule.legs[0].release_h:g} h"
        yield Violation("release-time", message, stop=stops[0].id)
    closes = network.sites[schedule.path[0]].latest_h
    needed = max(left, *(leg.release_h for leg in schedule.legs))
    if not vehicle.returns and needed > closes + TOLERANCE:
        message = f"needs the depot until {needed:g} h, but it closes at {closes:g} h"
        yield Violation("closing-time", message, stop=stops[0].id)
    if vehicle.max_shift_h is not None and stops[-1].departure_h - left > vehicle.max_shift_h + TOLERANCE:
        first = next(stop for stop in stops if stop.departure_h - left > vehicle.max_shift_h)
        message = (
            f"is out for {stops[-1].departure_h - left:g} h, over the shift of {vehicle.max_shift_h:g} h"
        )
        yield Violation("max-shift", message, stop=first.id)
    for stop in stops[1:]:
        latest = network.sites[network.index[stop.id]].latest_h
        if stop.arrival_h > latest + TOLERANCE:
            arrives = f"arrives at {stop.arrival_h:g} h, after the"
            if stop.kind != "customer":
                yield Violation("closing-time", f"{arrives} {stop.kind} closes at {latest:g} h", stop=stop.id)
            elif instance.windows.late_cost_per_h is None:
                yield Violation("time-window", f"{arrives} window closes at {latest:g} h", stop=stop.id)


def _hours_violations(vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[Violation]:
    (first, last), left, ended = vehicle.working_hours, stops[0].departure_h, stops[-1].departure_h
    if left < first - TOLERANCE:
        message = f"leaves at {left:g} h, before the vehicle's earliest_h of {first:g}"
        yield Violation("opening-time", message, stop=stops[0].id)
    if ended > last + TOLERANCE:
        message = f"ends at {ended:g} h, after the vehicle's latest_h of {last:g}"
        yield Violation("closing-time", message, stop=stops[-1].id)


def _break_violations(vehicle: Vehicle, schedule: Schedule, stops: Sequence[Stop]) -> Iterator[Violation]:
    rule = vehicle.break_rule
    for moments in spells(stops, schedule.breaks, rule, TOLERANCE) if rule else ():
        if rule and not (whole := moments[-1]).keeps(rule, TOLERANCE):
            done, hours, key, limit = "works", whole.work_h, "after_work_h", rule.most_work_h
            if whole.driven_h > rule.most_driving_h + TOLERANCE:
                done, hours, key, limit = "drives", whole.driven_h, "after_driving_h", rule.most_driving_h
            message = f"{done} {hours:g} h without a break of {rule.duration_h:g} h; break.{key} is {limit:g}"
            overdue = next(moment for moment in moments if not moment.keeps(rule, TOLERANCE))
            yield Violation("break", message, stop=stops[overdue.at].id)


def _needless_breaks(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, stops: Sequence[Stop]
) -> Iterator[Violation]:
    """Those without which the limits would hold until the next, and those that are longer than the rule's."""
    rule = vehicle.break_rule
    for one in schedule.breaks:
        others = tuple(other for other in schedule.breaks if other != one)
        message = "the limits hold without this break, so it would only dodge the early cost"
        if rule is not None:
            without = cost_route(instance, schedule._replace(breaks=others)).stops
            ends = (moments[-1] for moments in spells(without, others, rule, TOLERANCE))
            if not next(end for end in ends if end[:2] >= one[:2]).keeps(rule, TOLERANCE):
                usual = tuple(sorted((*others, one._replace(hours=min(one.hours, rule.duration_h)))))
                stop = cost_route(instance, schedule._replace(breaks=usual)).stops[one.at]
                stated = stops[one.at]
                if max(stated.arrival_h - stop.arrival_h, stated.departure_h - stop.departure_h) < TOLERANCE:
                    continue
                message = f"a break of more than {rule.duration_h:g} h would only dodge the early cost"
        yield Violation("needless-stop", message, stop=stops[one.at].id)


def _charging_violations(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, stops: Sequence[Stop]
) -> Iterator[Violation]:
    path = schedule.path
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
        expected = when_needed_path(instance, vehicle, without_rule_stops(instance, vehicle, path), path[0])
        if expected != path:
            differing = (stop for stop, a, b in zip(stops, path, expected, strict=False) if a != b)
            message = "the when-needed rule gives the route " + " ".join(sites[n].id for n in expected)
            yield Violation("charging-policy", message, stop=next(differing, stops[-1]).id)
    for at, least_kwh in least_purchases(instance, vehicle, path, schedule.legs).items():
        if stops[at].charged_kwh < least_kwh - TOLERANCE:
            message = "the battery holds without this stop, so it would only dodge the early cost"
            if least_kwh < math.inf:
                message += f"; it charges {stops[at].charged_kwh:g} kWh, and takes {least_kwh:.3g} kWh to pay"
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
