"""Insertion where duration segments are exact, and give the cost of each place in constant time."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.insertion.places import (
    BEST,
    set_place,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.state import DayRoundState, DayState
from evrp_cli.search.memetic.annealing.trip_summaries import has_room
from evrp_cli.search.memetic.annealing.visits import first_in_time
from evrp_cli.search.route.segments import DurationSegment, added_pay, departure, merge, segment_of


@inlined
def scan_by_segments(s: DayState, r: int, customer: int) -> None:
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    vehicle, shift, day = p.vehicle_types[route.vehicle_type], p.shifts[route.vehicle_type], s.days[route.row]
    visits, site, scale = s.visits[route.row], p.sites[customer], p.time_scale
    if shift.counts_duration and day.hours - day.waiting + site.service > shift.max_hours:
        return
    cost_to_beat = without_overload(s, r, customer)
    km_into = p.km_into[customer]
    km_from = p.km[customer]
    times_into = p.times_into[customer]
    times_from = p.times[customer]
    cost_per_km = vehicle.empty_cost_per_km
    km_left = vehicle.max_km - route.km
    due, bound = site.due, best.cost
    least_pay = added_pay(vehicle, day.hours, max(0.0, site.service - day.waiting))
    for at in range(first_in_time(visits, route.end, departure(site, 0.0)), route.end):
        before, after = visits[at], visits[at + 1]
        clock = before.clock
        if clock > due:
            break
        detour = km_into[before.site] + km_from[after.site] - before.leg_km
        hours_in = times_into[before.site] * scale
        hours_out = times_from[after.site] * scale
        cost, onward = cost_per_km * detour, departure(site, clock + hours_in) + hours_out
        late = (clock + hours_in > due) | (onward > after.arrive_by)
        if (cost + least_pay >= bound) | late | (detour > km_left):
            continue
        if isinstance(s, DayRoundState):
            if not has_room(s, route, at, customer):
                continue
            if s.problem.has_trips:
                trip, release = s.trip_summaries[route.row, at], s.problem.orders[customer].release
                clock = max(clock, release + trip.busy)
                onward = departure(site, clock + hours_in) + hours_out
                late = (clock + hours_in > due) | (onward > after.arrive_by)
                if late or release > min(trip.leave_by, s.problem.rounds[route.vehicle_type].closing):
                    continue
        if shift.counts_duration:
            hours = _shift_with(
                s.timings[route.row, at], hours_in, site, hours_out, s.timings[route.row, at + 1]
            )
            cost += added_pay(vehicle, day.hours, hours - day.hours)
            if hours > shift.max_hours or cost >= bound:
                continue
        if uniform(s.rng) >= s.moves.blink_chance:
            set_place(best, cost, r, at, 0)
            bound = cost
    with_overload(s, cost_to_beat)


@inlined
def _shift_with(before: Record, hours_in: float, site: Record, hours_out: float, after: Record) -> float:
    front = DurationSegment(before.front_hours, before.front_earliest, before.front_latest, 0.0)
    front = merge(front, hours_in, segment_of(site))
    return merge(
        front, hours_out, DurationSegment(after.back_hours, after.back_earliest, after.back_latest, 0.0)
    ).hours
