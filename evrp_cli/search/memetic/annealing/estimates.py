"""What an insertion adds to a scheduled route, estimated in constant time.

Legs and stops keep the durations that they have in the route's schedule, and the departure is free within the
windows (Vidal, Crainic, Gendreau and Prins 2013). That is exact under hard windows, free roads and no stops.
"""

from typing import NamedTuple

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.state import DayRoundState, DayState
from evrp_cli.search.route.day.day_problem import DayProblem, after_driving, charging_hours, step_at
from evrp_cli.search.route.day.reloading import reload_stay
from evrp_cli.search.route.problem import (
    NEVER,
    PARTIAL,
    UNLIMITED,
    RoundProblem,
    is_charger,
    is_reload,
    leg_hours,
)

_ROUNDING = 1e-9
GIVE = 0.3  # the share of charging and congestion that another schedule or a better estimate may save


class Span(NamedTuple):
    """Consecutive visits: their least duration, the starts that give it, and by how much they are overdue."""

    hours: float
    earliest: float
    latest: float
    overdue: float


@inlined
def joined(first: Span, hours: float, second: Span) -> Span:
    between = first.hours - first.overdue + hours
    waiting = max(0.0, second.earliest - between - first.latest)
    overdue = max(0.0, first.earliest + between - second.latest)
    return Span(
        first.hours + hours + waiting + second.hours,
        max(second.earliest - between, first.earliest) - waiting,
        min(second.latest - between, first.latest) + overdue,
        first.overdue + overdue + second.overdue,
    )


@inlined
def _span_of(p: DayProblem, site: Record, timing: Record) -> Span:
    """A visit, with a soft window widened to hold its arrival: only a change for the worse is priced."""
    earliest = max(site.ready, min(site.earliest, timing.arrival) if p.early_cost_per_h > 0 else 0.0)
    return Span(
        timing.stay, max(earliest, timing.released), max(min(site.due, site.latest), timing.arrival), 0.0
    )


@inlined
def departures(p: DayProblem, vehicle_type: int) -> Span:
    """When the path in hand may leave. Its first stop, and not this, holds the wait for its goods."""
    earliest, latest = p.opening, UNLIMITED
    if isinstance(p, RoundProblem):
        earliest, latest = p.rounds[vehicle_type].opening, p.closing
    return Span(0.0, earliest, latest if p.shifts[vehicle_type].flexible else p.opening, 0.0)


@kernel
def note_schedule(s: DayState, route: Record) -> None:
    """Fill in the timings of the route that has just been costed."""
    p, vehicle_type = s.problem, route.vehicle_type
    vehicle = p.vehicle_types[vehicle_type]
    path = s.paths[route.row]
    timings = s.timings[route.row]
    day = s.days[route.row]
    clock = day.departure = p.departure
    front = departures(p, vehicle_type)
    stored, stop = vehicle.usable_kwh - vehicle.start_used, 0
    busy = leeway = h_per_kwh = premium = 0.0
    for at in range(route.end):
        here, there, site = timings[at], timings[at + 1], p.sites[path[at + 1]]
        here.front_hours, here.front_earliest, here.front_latest, _ = front
        here.h_per_kwh = h_per_kwh
        here.premium = premium
        here.charged_before = stop > 0 and vehicle.policy == PARTIAL
        if isinstance(s, DayRoundState):
            release = s.problem.releases[at] if at == 0 or is_reload(s.problem, path[at]) else 0.0
            clock, there.released = max(clock, release), release + p.hours[at + 1]
        there.arrival, there.stay = after_driving(p, clock, p.hours[at + 1]), site.service
        hours = there.arrival - clock
        here.pace = hours / p.hours[at + 1] if p.congested and p.hours[at + 1] > _ROUNDING else 1.0
        if is_charger(p, path[at + 1]):
            charge, tariff = p.charges[stop], p.tariffs[vehicle_type, path[at + 1]]
            level, curve = stored - charge.consumed, p.curves[vehicle_type, charge.site]
            there.stay = charging_hours(p, vehicle_type, charge.site, level, charge.amount)
            flowing = 1.0
            if isinstance(s, DayRoundState) and is_reload(s.problem, charge.site):
                there.stay = reload_stay(s.problem, vehicle_type, there.stay, charge.amount)
                flowing = 1.0 if there.stay > s.problem.rounds[vehicle_type].reload_h else _ROUNDING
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
        front = joined(front, hours, _span_of(p, site, there))
        clock = max(there.arrival, site.ready) + there.stay
        busy, leeway = busy + hours + there.stay, leeway + hours - p.hours[at + 1]
    day.hours, day.waiting, day.leeway = front.hours, front.hours - busy, leeway
    day.surplus = stored - p.charges[stop].consumed if vehicle.policy == PARTIAL else 0.0
    _note_backs(s, route)


@inlined
def _note_backs(s: DayState, route: Record) -> None:
    p, path, timings = s.problem, s.paths[route.row], s.timings[route.row]
    back, late, early = Span(0.0, 0.0, UNLIMITED, 0.0), 0.0, 0.0
    for at in range(route.end, 0, -1):
        timing, site = timings[at], p.sites[path[at]]
        hours = timing.pace * p.hours[at + 1] if at < route.end else 0.0
        back = joined(_span_of(p, site, timing), hours, back)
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
    earliest = max(not_before, site.earliest if p.early_cost_per_h > 0 else site.ready)
    due, latest_start = min(site.due, site.latest), before.front_latest
    if isinstance(s, DayRoundState) and s.problem.has_trips and s.holds[route.row, at].first == 0:
        # The shift begins when the first trip's goods are released.
        latest_start = max(
            latest_start, min(s.problem.orders[customer].release, s.holds[route.row, at].leave_by)
        )
    own = Span(site.service, min(earliest, due), due, 0.0)
    whole = joined(Span(before.front_hours, before.front_earliest, latest_start, 0.0), hours_in, own)
    whole = joined(whole, hours_out, Span(after.back_hours, after.back_earliest, after.back_latest, 0.0))
    busy = hours_in + site.service + hours_out - before.pace * visits[at].leg_hours
    waiting = whole.hours - day.hours - busy
    paid = busy + waiting * p.waits
    cost = p.vehicle_types[route.vehicle_type].driver_cost_per_h * paid
    cost += p.early_cost_per_h * (waiting - busy * after.early_after)
    cost += p.late_cost_per_h * max(0.0, earliest - due)
    excess = max(0.0, day.hours + paid - p.shifts[route.vehicle_type].longest)
    if site.latest < UNLIMITED or p.late_cost_per_h > 0:
        cost += p.late_cost_per_h * whole.overdue * (1 + after.late_after)
    elif p.waits or p.early_cost_per_h == 0:
        excess += whole.overdue
    if excess > GIVE * (day.leeway + abs(charging_before + charging_after) + p.congested * busy) + _ROUNDING:
        return NEVER
    return cost + s.hour_cost * excess


@inlined
def released_arrival(s: DayState, route: Record, at: int, customer: int) -> float:
    """The earliest that the goods of the trip, and its own, can reach a customer after this position."""
    if isinstance(s, DayRoundState) and s.problem.has_trips:
        hold, origin = s.holds[route.row, at], s.visits[route.row, at].site
        return (
            max(hold.release, s.problem.orders[customer].release)
            + hold.busy
            + leg_hours(s.problem, origin, customer)
        )
    return 0.0
