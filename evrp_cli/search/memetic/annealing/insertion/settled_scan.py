"""Insertion into a settled vehicle's route, where the cost of each place is known in constant time."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import Span, joined
from evrp_cli.search.memetic.annealing.holds import has_room
from evrp_cli.search.memetic.annealing.insertion.places import BEST, describe, with_overload, without_overload
from evrp_cli.search.memetic.annealing.state import DayRoundState, DayState
from evrp_cli.search.memetic.annealing.visits import first_in_time


@inlined
def scan_settled(s: DayState, r: int, customer: int) -> None:
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    vehicle, shift, day = p.vehicle_types[route.vehicle_type], p.shifts[route.vehicle_type], s.days[route.row]
    visits, site, scale = s.visits[route.row], p.sites[customer], p.time_scale
    if shift.spanned and day.hours - day.waiting + site.service > shift.longest:
        return
    cost_to_beat = without_overload(s, r, customer)
    km_into = p.km_into[customer]
    km_from = p.km[customer]
    times_into = p.times_into[customer]
    times_from = p.times[customer]
    cost_per_km = vehicle.empty_cost_per_km
    km_left = vehicle.max_km - route.km
    pay = vehicle.driver_cost_per_h
    due, ready, service, bound = site.due, site.ready, site.service, best.cost
    least_pay = pay * max(0.0, service - day.waiting)
    for at in range(first_in_time(visits, route.end, ready + service), route.end):
        before, after = visits[at], visits[at + 1]
        clock = before.clock
        if clock > due:
            break
        detour = km_into[before.site] + km_from[after.site] - before.leg_km
        hours_in = times_into[before.site] * scale
        hours_out = times_from[after.site] * scale
        cost, onward = cost_per_km * detour, max(clock + hours_in, ready) + service + hours_out
        late = (clock + hours_in > due) | (onward > after.arrive_by)
        if (cost + least_pay >= bound) | late | (detour > km_left):
            continue
        if isinstance(s, DayRoundState):
            if not has_room(s, route, at, customer):
                continue
            if s.problem.has_trips:
                hold, release = s.holds[route.row, at], s.problem.orders[customer].release
                clock = max(clock, release + hold.busy)
                onward = max(clock + hours_in, ready) + service + hours_out
                late = (clock + hours_in > due) | (onward > after.arrive_by)
                if late or release > min(hold.leave_by, s.problem.rounds[route.vehicle_type].closing):
                    continue
        if shift.spanned:
            hours = _shift_with(
                s.timings[route.row, at], hours_in, site, hours_out, s.timings[route.row, at + 1]
            )
            cost += pay * (hours - day.hours)
            if hours > shift.longest or cost >= bound:
                continue
        if uniform(s.rng) >= s.moves.blink_chance:
            describe(best, cost, r, at, 0)
            bound = cost
    with_overload(s, cost_to_beat)


@inlined
def _shift_with(before: Record, hours_in: float, site: Record, hours_out: float, after: Record) -> float:
    front = Span(before.front_hours, before.front_earliest, before.front_latest, 0.0)
    front = joined(front, hours_in, Span(site.service, site.ready, site.due, 0.0))
    return joined(front, hours_out, Span(after.back_hours, after.back_earliest, after.back_latest, 0.0)).hours
