"""Why one vehicle type cannot serve a customer from one depot, whatever else its route holds."""

import math
from collections.abc import Callable
from functools import cache

from evrp_cli.model.charging import chargers
from evrp_cli.model.congestion import arrival_h
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.model.reach import Reach
from evrp_cli.model.route.needed_breaks import LongLeg, least_break_h, unavoidable_legs
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE, TOLERANCE
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle

BEHIND_CHARGER = "is out of range, because "


def customer_check(instance: Instance, vehicle: Vehicle, reach: Reach) -> Callable[[int], str | None]:
    """Says why such a vehicle cannot serve a customer from this depot."""
    sites = instance.network.sites
    km = (reach.outward.km + reach.homeward.km if vehicle.returns else reach.outward.km).tolist()
    kwh = reach.kwh_between_charges(vehicle).tolist() if isinstance(vehicle, ElectricVehicle) else []
    stranded = cache(lambda: reach.stranded_chargers(vehicle) if isinstance(vehicle, ElectricVehicle) else {})
    last_release = max(site.release_h for site in sites)
    long_legs = cache(lambda: _long_legs(instance, vehicle, reach.depot))

    def reason(customer: int) -> str | None:
        if not instance.may_visit(vehicle, customer):
            return f"allows only {' '.join(sites[customer].allowed)} (the column allowed)"
        return (
            _out_of_reach(instance, vehicle, customer, reach)
            or too_large(vehicle, sites[customer])
            or _too_far(vehicle, km[customer])
            or _without_break(instance, vehicle, customer, long_legs().get(customer))
            or _beyond_hours(instance, vehicle, customer, reach)
            or _beyond_shift(instance, vehicle, customer, reach, last_release)
            or (
                _out_of_range(instance, vehicle, kwh[customer], stranded().get(customer))
                if isinstance(vehicle, ElectricVehicle) and kwh[customer] > vehicle.usable_kwh + 2 * TOLERANCE
                else None
            )
        )

    return reason


def _out_of_reach(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> str | None:
    site, depot = instance.network.sites[customer], instance.network.sites[reach.depot]
    arrival, end = _soonest(instance, vehicle, customer, reach)
    _, delay = _first_departure(vehicle, site, depot)
    if end == math.inf:
        return f"has no road {'from' if arrival == math.inf else 'back to'} the depot"
    if instance.windows.late_cost_per_h is None and arrival > site.latest_h + 2 * TOLERANCE:
        return (
            f"has a window out of reach: it closes at {site.latest_h:g} h, "
            f"and no vehicle arrives before {arrival:g} h{delay}"
        )
    if site.release_h > depot.latest_h + 2 * TOLERANCE:
        closed = f"after the depot closes at {depot.latest_h:g} h"
        return f"has its goods released at {site.release_h:g} h (release_h), {closed}"
    if vehicle.returns and end > depot.latest_h + 2 * TOLERANCE:
        return (
            f"cannot be served within the depot's hours: it closes at {depot.latest_h:g} h, "
            f"and no vehicle is back before {end:g} h{delay}"
        )
    if (starts := vehicle.working_hours[0]) > depot.latest_h + 2 * TOLERANCE:
        return (
            f"cannot be served: the depot closes at {depot.latest_h:g} h, "
            f"and the vehicle's earliest_h is {starts:g}"
        )
    if vehicle.latest_h is not None and end > vehicle.latest_h + 2 * TOLERANCE:
        return (
            f"cannot be served within the vehicle's hours: its latest_h is {vehicle.latest_h:g}, "
            f"and no route ends before {end:g} h{delay}"
        )
    return None


def _first_departure(vehicle: Vehicle, site: Site, depot: Site) -> tuple[float, str]:
    """With this customer's goods, and what makes it later than the depot's opening."""
    starts = vehicle.working_hours[0]
    if site.release_h > max(depot.earliest_h, starts):
        return site.release_h, f", as its goods are released at {site.release_h:g} h (release_h)"
    if starts > depot.earliest_h:
        return starts, f", as the vehicle's earliest_h is {starts:g}"
    return depot.earliest_h, ""


def _soonest(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> tuple[float, float]:
    """The earliest that the vehicle reaches the customer, and that its route can end."""
    sites, periods = instance.network.sites, instance.travel.congestion
    site = sites[customer]
    leaving, _ = _first_departure(vehicle, site, sites[reach.depot])
    arrival = arrival_h(periods, leaving, float(reach.outward.hours[customer]))
    start = max(arrival, site.earliest_h) if instance.windows.early == "wait" else arrival
    homeward = float(reach.homeward.hours[customer]) if vehicle.returns else 0.0
    return arrival, arrival_h(periods, start + site.service_h, homeward)


def too_large(vehicle: Vehicle, site: Site) -> str | None:
    payload, volume = vehicle.payload_t, vehicle.volume_m3 or math.inf
    if site.demand_t > payload * (1 + PAYLOAD_TOLERANCE):
        return f"is too heavy: {site.demand_t:g} t against a payload of {payload:g} t"
    if site.pickup_t > payload * (1 + PAYLOAD_TOLERANCE):
        return f"has too heavy a pick-up: {site.pickup_t:g} t against a payload of {payload:g} t"
    if site.volume_m3 > volume * (1 + PAYLOAD_TOLERANCE):
        return f"is too bulky: {site.volume_m3:g} m3 against a volume of {volume:g} m3"
    return None


def _way(vehicle: Vehicle) -> str:
    return "there and back" if vehicle.returns else "one way"


def _too_far(vehicle: Vehicle, km: float) -> str | None:
    if vehicle.max_km is not None and km > vehicle.max_km + 2 * TOLERANCE:
        return f"is too far: {km:g} km {_way(vehicle)} against a max_km of {vehicle.max_km:g}"
    return None


def _long_legs(instance: Instance, vehicle: Vehicle, depot: int) -> dict[int, LongLeg]:
    """By site, a leg that is too long to drive between two breaks."""
    if (rule := vehicle.break_rule) is None:
        return {}
    limit_h = min(rule.most_driving_h, rule.most_work_h) + 2 * TOLERANCE
    homeward = unavoidable_legs(instance, vehicle, depot, limit_h, outward=False) if vehicle.returns else {}
    return homeward | unavoidable_legs(instance, vehicle, depot, limit_h, outward=True)


def _without_break(instance: Instance, vehicle: Vehicle, customer: int, leg: LongLeg | None) -> str | None:
    sites, rule = instance.network.sites, vehicle.break_rule
    if rule is None:
        return None
    if leg is not None:
        limit_h, key = min((rule.most_driving_h, "after_driving_h"), (rule.most_work_h, "after_work_h"))
        return (
            f"is too far for the break rule: the leg from {sites[leg.origin].id} to {sites[leg.target].id} "
            f"takes {leg.hours:g} h against a break.{key} of {limit_h:g}, "
            "and no way past other customers or chargers has only shorter legs"
        )
    if (service_h := sites[customer].service_h) > rule.most_work_h + 2 * TOLERANCE:
        return (
            f"takes too long to serve: {service_h:g} h against a break.after_work_h of {rule.most_work_h:g}, "
            "and no break interrupts a service"
        )
    return None


def _least_shift(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> tuple[float, str]:
    """The hours of driving, service and breaks, and in words."""
    driving_h = reach.outward.hours[customer] + (reach.homeward.hours[customer] if vehicle.returns else 0.0)
    service_h = instance.network.sites[customer].service_h
    break_h = least_break_h(vehicle.break_rule, driving_h, service_h)
    hours, breaks = driving_h + service_h + break_h, f", with {break_h:g} h of breaks," * (break_h > 0)
    # Each break may be short by the tolerance.
    short_h = TOLERANCE * break_h / vehicle.break_rule.duration_h if vehicle.break_rule else 0.0
    return hours - short_h, f"at least {hours:g} h {_way(vehicle)}{breaks}"


def _beyond_hours(instance: Instance, vehicle: Vehicle, customer: int, reach: Reach) -> str | None:
    """`_out_of_reach` counts the waiting. Breaks may hide in that, so they are counted here without it."""
    if vehicle.break_rule is None:
        return None
    site, depot = instance.network.sites[customer], instance.network.sites[reach.depot]
    leaving, _ = _first_departure(vehicle, site, depot)
    closing = depot.latest_h if vehicle.returns else math.inf
    last, whose = min((closing, "depot's"), (vehicle.working_hours[1], "vehicle's"))
    hours, words = _least_shift(instance, vehicle, customer, reach)
    if leaving + hours > last + 2 * TOLERANCE:
        return f"takes too long: {words} between {leaving:g} h and the {whose} latest_h of {last:g}"
    return None


def _beyond_shift(
    instance: Instance, vehicle: Vehicle, customer: int, reach: Reach, last_release: float
) -> str | None:
    if vehicle.max_shift_h is None:
        return None
    sites, longest = instance.network.sites, vehicle.max_shift_h + 2 * TOLERANCE
    busy, words = _least_shift(instance, vehicle, customer, reach)
    # Waiting for other goods may start the shift later.
    opening = max(sites[reach.depot].earliest_h, vehicle.working_hours[0], last_release)
    from_opening = _soonest(instance, vehicle, customer, reach)[1] - opening
    limit = f"against a max_shift_h of {vehicle.max_shift_h:g}"
    if busy > longest:
        return f"takes too long: {words} {limit}"
    if vehicle.departure == "opening" and from_opening > longest:
        cure = "departure: best would start the shift later"
        start = "the vehicle's earliest_h" if opening == vehicle.earliest_h else "the depot's opening"
        return f"takes too long: at least {from_opening:g} h from {start} {limit}; {cure}"
    return None


def _out_of_range(
    instance: Instance, vehicle: ElectricVehicle, kwh: float, stranded: tuple[int, float] | None
) -> str:
    kwh = stranded[1] if stranded else kwh
    need = f"at least {kwh:g} kWh on one charge, and {vehicle.usable_kwh:g} kWh are usable"
    if min(vehicle.leaving_kwh, vehicle.top_kwh) < vehicle.battery_kwh:
        need += ", counting what start_kwh and charging.up_to leave unfilled"
    if stranded:
        charger = instance.network.sites[stranded[0]].id
        return f"{BEHIND_CHARGER}the charger {charger} cannot be reached: the way there takes {need}"
    origin = "every charger" if chargers(instance, vehicle) else "the depot, with nowhere to charge"
    return f"is out of range of {origin}: a visit takes {need}"
