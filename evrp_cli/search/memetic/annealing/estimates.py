"""What an insertion adds to a scheduled route, estimated in constant time.

Legs, stops and breaks keep the durations that they have in the route's schedule, and the departure is free
within the windows, so the route is a merge of duration segments. That is exact with hard windows, free roads,
and no stops or breaks. Elsewhere it only ranks the places, and `path_cost` decides.
"""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayProblem, charging_hours, step_at
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    UNLIMITED,
    RoundProblem,
    earliest_departure,
    is_charger,
    is_reload,
    leg_hours,
)
from evrp_cli.search.day.reloading import reload_stay
from evrp_cli.search.day.spells import AFTER_WORK, ON_ARRIVING, breaks_needed, hours_of_breaks
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.state import BreakState, DayRoundState, DayState
from evrp_cli.search.route.segments import DurationSegment, added_pay, after_driving, merge, service_start

_ROUNDING = 1e-9
# A better schedule may save this share of the hours that a route spends charging or in congestion.
ESTIMATE_SLACK = 0.3


@inlined
def _scheduled_segment(p: DayProblem, site: Record, timing: Record) -> DurationSegment:
    """A visit, with a soft window widened to hold its arrival: only a change for the worse is priced."""
    earliest = service_start(site, min(site.earliest, timing.arrival) if p.early_cost_per_h > 0 else 0.0)
    latest = max(min(site.due, site.latest), timing.arrival)
    if isinstance(p, BreakProblem):
        earliest = max(earliest - timing.lead, timing.released)
        return DurationSegment(timing.stay + timing.lead, earliest, latest - timing.lead, 0.0)
    return DurationSegment(timing.stay, max(earliest, timing.released), latest, 0.0)


@inlined
def departures(p: DayProblem, vehicle_type: int) -> DurationSegment:
    """The depot as a segment. Any wait for the first trip's goods is in the segment of the first visit."""
    earliest, latest = p.opening, UNLIMITED
    if isinstance(p, RoundProblem):
        earliest, latest = p.rounds[vehicle_type].opening, p.rounds[vehicle_type].closing
    return DurationSegment(
        0.0, earliest, latest if p.shifts[vehicle_type].chooses_departure else earliest_departure(p), 0.0
    )


@kernel
def note_schedule(s: DayState, route: Record) -> None:
    """Fill in the timings of the route that has just been costed."""
    p, vehicle_type = s.problem, route.vehicle_type
    vehicle = p.vehicle_types[vehicle_type]
    path = s.paths[route.row]
    timings = s.timings[route.row]
    day = s.days[route.row]
    clock = day.departure = p.schedule.departure
    front = departures(p, vehicle_type)
    stored, stop = vehicle.usable_kwh - vehicle.start_used, 0
    busy = leeway = h_per_kwh = premium = 0.0
    if isinstance(s, BreakState):
        day.breaks, day.break_h, day.driving = 0, 0.0, 0.0
    for at in range(route.end):
        here, there, site = timings[at], timings[at + 1], p.sites[path[at + 1]]
        here.front_hours, here.front_earliest, here.front_latest, _ = front
        here.h_per_kwh = h_per_kwh
        here.premium = premium
        here.charged_before = stop > 0 and vehicle.policy == PARTIAL
        if isinstance(s, DayRoundState):
            release = s.problem.loading.releases[at] if at == 0 or is_reload(s.problem, path[at]) else 0.0
            clock, there.released = max(clock, release), release + p.schedule.hours[at + 1]
        there.arrival, there.stay = after_driving(p, clock, p.schedule.hours[at + 1]), site.service
        hours = there.arrival - clock
        here.pace = (
            hours / p.schedule.hours[at + 1] if p.congested and p.schedule.hours[at + 1] > _ROUNDING else 1.0
        )
        if is_charger(p, path[at + 1]):
            charge, tariff = p.schedule.charges[stop], p.tariffs[vehicle_type, path[at + 1]]
            level, curve = stored - charge.consumed, p.curves[vehicle_type, charge.site]
            there.stay = charging_hours(p, vehicle_type, charge.site, level, charge.amount)
            flowing = 1.0
            if isinstance(s, DayRoundState) and is_reload(s.problem, charge.site):
                there.stay = reload_stay(s.problem, vehicle_type, there.stay, charge.amount)
                flowing = 1.0 if there.stay > s.problem.rounds[vehicle_type].reload_h else _ROUNDING
            if isinstance(s, BreakState) and s.problem.breaks.sides[at + 1]:
                sides = s.problem.breaks.sides[at + 1]
                if there.stay < hours_of_breaks(s.problem, vehicle_type, charge.site, sides):
                    flowing = _ROUNDING
            there.amount, there.surcharge = charge.amount, tariff.premium * charge.amount + tariff.fee
            for earlier in range(at, -1, -1):
                if not timings[earlier].charged_before:
                    timings[earlier].h_per_kwh = flowing * step_at(curve, level).h_per_kwh
                    timings[earlier].premium = tariff.premium
                if is_charger(p, path[earlier]):
                    break
            if vehicle.policy == PARTIAL:
                h_per_kwh, premium = flowing * step_at(curve, level + charge.amount).h_per_kwh, tariff.premium
            stored, stop, leeway = stored + charge.amount, stop + 1, leeway + there.stay
        if isinstance(s, BreakState):
            _note_breaks(s, route, at + 1)
            day.driving, busy = day.driving + hours, busy + there.lead
        front = merge(front, hours, _scheduled_segment(p, site, there))
        clock = service_start(site, there.arrival) + there.stay
        busy, leeway = busy + hours + there.stay, leeway + hours - p.schedule.hours[at + 1]
    day.hours, day.waiting, day.leeway = front.hours, front.hours - busy, leeway
    if isinstance(s, BreakState):  # a break can be moved out of the way altogether
        day.leeway += day.break_h / ESTIMATE_SLACK
    day.surplus = stored - p.schedule.charges[stop].consumed if vehicle.policy == PARTIAL else 0.0
    _note_backs(s, route)


@inlined
def _note_breaks(s: BreakState, route: Record, at: int) -> None:
    p, timing, day, site = s.problem, s.timings[route.row, at], s.days[route.row], s.paths[route.row, at]
    sides, timing.lead = p.breaks.sides[at], 0.0
    if sides:
        hours = max(timing.stay, hours_of_breaks(p, route.vehicle_type, site, sides))
        if site <= p.customers and sides & ON_ARRIVING:
            timing.lead = p.break_rules[route.vehicle_type].duration
        day.breaks += 1 + (sides == ON_ARRIVING | AFTER_WORK)
        day.break_h += hours - timing.stay
        timing.arrival, timing.stay = timing.arrival + timing.lead, hours - timing.lead


@inlined
def _note_backs(s: DayState, route: Record) -> None:
    p, path, timings = s.problem, s.paths[route.row], s.timings[route.row]
    back, late, early = DurationSegment(0.0, 0.0, UNLIMITED, 0.0), 0.0, 0.0
    for at in range(route.end, 0, -1):
        timing, site = timings[at], p.sites[path[at]]
        hours = timing.pace * p.schedule.hours[at + 1] if at < route.end else 0.0
        back = merge(_scheduled_segment(p, site, timing), hours, back)
        late += timing.arrival > site.latest + _ROUNDING
        early += not p.waits and timing.arrival < site.earliest - _ROUNDING
        timing.back_hours, timing.back_earliest, timing.back_latest, _ = back
        timing.late_after, timing.early_after = late, early


@inlined
def time_added(
    s: DayState,
    route: Record,
    at: int,
    customer: int,
    charging_before: float,
    charging_after: float,
    not_before: float,
) -> float:
    """Pay and penalties that a customer after this position adds, with so many more hours on each side.

    `not_before` is the earliest arrival that the goods' release allows.
    """
    p, day, visits = s.problem, s.days[route.row], s.visits[route.row]
    before, after, site = s.timings[route.row, at], s.timings[route.row, at + 1], p.sites[customer]
    scale = before.pace * p.time_scale
    hours_in = scale * p.times_into[customer, visits[at].site] + charging_before
    hours_out = scale * p.times[customer, visits[at + 1].site] + charging_after
    earliest = max(not_before, site.earliest if p.early_cost_per_h > 0 else service_start(site, 0.0))
    due, latest_start = min(site.due, site.latest), before.front_latest
    if isinstance(s, DayRoundState) and s.problem.has_trips and s.trip_summaries[route.row, at].first == 0:
        # The shift begins when the first trip's goods are released.
        latest_start = max(
            latest_start, min(s.problem.orders[customer].release, s.trip_summaries[route.row, at].leave_by)
        )
    own = DurationSegment(site.service, min(earliest, due), due, 0.0)
    whole = merge(
        DurationSegment(before.front_hours, before.front_earliest, latest_start, 0.0), hours_in, own
    )
    whole = merge(
        whole, hours_out, DurationSegment(after.back_hours, after.back_earliest, after.back_latest, 0.0)
    )
    busy = hours_in + site.service + hours_out - before.pace * visits[at].leg_hours
    waiting = whole.hours - day.hours - busy
    paid = busy + waiting * p.waits
    if isinstance(s, BreakState):
        rule, work = s.problem.break_rules[route.vehicle_type], day.hours - day.waiting - day.break_h + busy
        driving = day.driving + busy - site.service - charging_before - charging_after
        lacking_h = rule.duration * max(0, breaks_needed(rule, work, driving) - day.breaks)
        paid += max(0.0, lacking_h - day.waiting - waiting - charging_before - charging_after)
    cost = added_pay(p.vehicle_types[route.vehicle_type], day.hours, paid)
    cost += p.early_cost_per_h * (waiting - busy * after.early_after)
    cost += p.late_cost_per_h * max(0.0, earliest - due)
    excess = max(0.0, day.hours + paid - p.shifts[route.vehicle_type].max_hours)
    if site.latest < UNLIMITED or p.late_cost_per_h > 0:
        cost += p.late_cost_per_h * whole.time_warp * (1 + after.late_after)
    elif p.waits or p.early_cost_per_h == 0:
        excess += whole.time_warp
    if (
        excess
        > ESTIMATE_SLACK * (day.leeway + abs(charging_before + charging_after) + p.congested * busy)
        + _ROUNDING
    ):
        return NEVER
    return cost + s.hour_cost * excess


@inlined
def released_arrival(s: DayState, route: Record, at: int, customer: int) -> float:
    """The earliest that the goods of the trip, and its own, can reach a customer after this position."""
    if isinstance(s, DayRoundState) and s.problem.has_trips:
        trip, origin = s.trip_summaries[route.row, at], s.visits[route.row, at].site
        return (
            max(trip.release, s.problem.orders[customer].release)
            + trip.busy
            + leg_hours(s.problem, origin, customer)
        )
    return 0.0
