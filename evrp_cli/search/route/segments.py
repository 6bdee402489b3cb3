"""Time along a route: serving one site, merging stretches of a route, and what time costs.

The search waits for a window and pays a driver here and nowhere else. Every function is compiled into its
callers, so using one costs no time.
"""

from typing import NamedTuple

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import UNLIMITED, Problem
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Record


@inlined
def service_start(site: Record, arrival: float) -> float:
    """A vehicle that arrives before the site is ready waits."""
    return max(arrival, site.ready)


@inlined
def departure(site: Record, arrival: float) -> float:
    """The clock after waiting and service. Charging comes on top."""
    return service_start(site, arrival) + site.service


@inlined
def latest_arrival(site: Record, hours: float, next_by: float) -> float:
    """The latest that meets the site's deadline, and after a leg of so many hours the next one."""
    # Backward passes wait for `next_by`, so the sum that does not need it comes first.
    return min(site.due, next_by - (hours + site.service))


@inlined
def window_cost(p: Problem, site: Record, arrival: float) -> float:
    """The penalties of a soft window."""
    early, late = max(0.0, site.earliest - arrival), max(0.0, arrival - site.latest)
    return p.early_cost_per_h * early + p.late_cost_per_h * late


def pay(vehicle: Record, hours: float) -> float:
    """At the usual rate. No shift of this length costs less."""
    return vehicle.driver_cost_per_h * hours


usual_pay = inlined(pay)


@inlined
def _supplement(vehicle: Record, hours: float) -> float:
    """For the guaranteed hours that are not worked, and for overtime."""
    idle, overtime = max(0.0, vehicle.min_paid_h - hours), max(0.0, hours - vehicle.overtime_after_h)
    return usual_pay(vehicle, idle) + vehicle.overtime_extra * overtime


@inlined
def shift_pay(vehicle: Record, hours: float) -> float:
    """For a shift of this length. Bounds and line searches need it to be convex, and never to fall."""
    return usual_pay(vehicle, hours) + _supplement(vehicle, hours)


@inlined
def added_pay(vehicle: Record, shift: float, hours: float) -> float:
    """For so many more hours in a shift of this length."""
    return usual_pay(vehicle, hours) + (_supplement(vehicle, shift + hours) - _supplement(vehicle, shift))


@inlined
def hourly_pay(vehicle: Record, shift: float) -> float:
    """The slope of the pay at a shift of this length."""
    usual = usual_pay(vehicle, 0.0 if 0 < vehicle.min_paid_h > shift else 1.0)
    return usual + (vehicle.overtime_extra if shift > vehicle.overtime_after_h else 0.0)


@inlined
def most_added_pay(vehicle: Record, hours: float) -> float:
    """For so many more hours, or fewer, in a shift of any length."""
    return hours * hourly_pay(vehicle, UNLIMITED if hours > 0 else 0.0)


@inlined
def after_driving(p: DayProblem, clock: float, hours: float) -> float:
    """The clock after so many hours of free road, in congestion. Negative hours give the time of leaving."""
    if not p.congested:
        return clock + hours
    periods, number = p.periods, 0
    while periods[number + 1].start <= clock:
        number += 1
    free_h = periods[number].free_h + periods[number].share * (clock - periods[number].start) + hours
    while periods[number + 1].free_h <= free_h:
        number += 1
    while number > 0 and periods[number].free_h > free_h:
        number -= 1
    return periods[number].start + periods[number].pace * (free_h - periods[number].free_h)


class DurationSegment(NamedTuple):
    """Consecutive visits, as in Vidal, Crainic, Gendreau and Prins (2013) and in PyVRP."""

    hours: float  # the least duration, waiting included
    earliest: float  # the starts that give that duration
    latest: float
    time_warp: float  # hours by which deadlines are missed even so


@inlined
def segment_of(site: Record) -> DurationSegment:
    """One visit under a hard window."""
    return DurationSegment(site.service, service_start(site, 0.0), site.due, 0.0)


@inlined
def merge(first: DurationSegment, hours: float, second: DurationSegment) -> DurationSegment:
    """One segment, a leg of so many hours, and then the other."""
    between = first.hours - first.time_warp + hours
    waiting = max(0.0, second.earliest - between - first.latest)
    time_warp = max(0.0, first.earliest + between - second.latest)
    return DurationSegment(
        first.hours + hours + waiting + second.hours,
        max(second.earliest - between, first.earliest) - waiting,
        min(second.latest - between, first.latest) + time_warp,
        first.time_warp + time_warp + second.time_warp,
    )
