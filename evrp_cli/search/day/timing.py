"""The cost of a schedule's times and charges: the compiled twin of the evaluator's costing, with its slope.

A schedule is a point: a departure and an amount for each stop. Along any line through such points the cost is
piecewise linear. One pass gives its value, its slope, and the distance to its next corner, so a line search
steps from corner to corner and misses no minimum. A `rate` is how fast something changes along the line.
"""

from evrp_cli.search.arrays.day_problem import (
    BreakProblem,
    DayProblem,
    DayRoundProblem,
    last_departure,
    step_at,
)
from evrp_cli.search.arrays.problem import UNLIMITED, earliest_departure, is_charger, is_reload
from evrp_cli.search.day.reloading import NO_CHARGE, reload_stay
from evrp_cli.search.day.spells import ON_ARRIVING, begin_spells, end_spell, leave_after_breaks
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.route.corners import AT_CORNER, nudged, until, within
from evrp_cli.search.route.segments import departure, hourly_pay, service_start, shift_pay

# What a stop does along a line: it keeps its amount, its amount is what moves, or it makes up for earlier
# changes so as to keep its level or its time of leaving.
SAME_AMOUNT, MOVES, SAME_LEVEL, SAME_TIME = range(4)


@kernel
def time_cost(p: DayProblem, vehicle_type: int, path: Array, end: int, direction: float) -> float:
    """Pay, penalties and surcharges of `p.schedule` as it stands, with a steep price on its excess.

    Its `line` gets what lies ahead in this direction, and each charge the rate at which its amount changes.
    """
    vehicle, shift, line, periods = (
        p.vehicle_types[vehicle_type],
        p.shifts[vehicle_type],
        p.schedule.line,
        p.periods,
    )
    p.scratch.work += end
    clock = p.schedule.departure
    rate = line.departure_rate = direction if line.departure_moves else 0.0
    step = within(clock, rate, earliest_departure(p), last_departure(p, vehicle_type), UNLIMITED)
    stored, stored_rate = vehicle.usable_kwh - vehicle.start_used, 0.0  # had nothing been consumed
    busy = early = late = time_warp = money = slope = reloading = 0.0
    period = stop = 0
    if isinstance(p, BreakProblem):
        begin_spells(p, clock, rate)
    for at in range(1, end + 1):
        site, hours = p.sites[path[at]], p.schedule.hours[at]
        busy += hours + site.service
        if isinstance(p, BreakProblem):
            left, left_rate = clock, rate
        if p.congested:
            while nudged(clock, rate) > periods[period + 1].start:
                period += 1
            now = periods[period]
            step = until(clock, rate, periods[period + (rate > 0)].start, step)
            free_h, rate = now.free_h + now.share * (clock - now.start) + hours, rate * now.share
            while nudged(free_h, rate) > periods[period + 1].free_h:
                period += 1
            now = periods[period]
            clock, rate = now.start + now.pace * (free_h - now.free_h), rate * now.pace
            step = until(clock, rate, periods[period + (rate > 0)].start, step)
        else:
            clock += hours
        if isinstance(p, BreakProblem):
            reached, reached_rate = clock, rate
            p.breaks.driven += clock - left
            p.breaks.driven_rate += rate - left_rate
            if p.breaks.sides[at] & ON_ARRIVING:
                step = end_spell(p, vehicle_type, clock, rate, step)
                clock += p.break_rules[vehicle_type].duration * (path[at] <= p.customers)
        early += max(0.0, site.earliest - clock)
        late += max(0.0, clock - site.latest)
        time_warp += max(0.0, clock - site.due)
        if rate != 0:
            ahead = nudged(clock, rate)
            price = p.late_cost_per_h * (ahead > site.latest) + shift.excess_cost * (ahead > site.due)
            slope += rate * (price - p.early_cost_per_h * (ahead < site.earliest))
            step = until(clock, rate, service_start(site, site.earliest), step)
            step = until(clock, rate, min(site.latest, site.due), step)
            if ahead < service_start(site, ahead):
                rate = 0.0
        clock = departure(site, clock)
        if is_charger(p, path[at]):
            charge, tariff = p.schedule.charges[stop], p.tariffs[vehicle_type, path[at]]
            line.step = within(stored - charge.consumed, stored_rate, 0.0, UNLIMITED, step)
            entering = rate
            hours, rate = _charge(
                p, vehicle_type, charge, stored - charge.consumed, stored_rate, rate, direction
            )
            if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
                hours, rate = _reloaded(p, vehicle_type, charge.amount, hours, entering, rate)
                reloading += hours
            clock, busy, step, stop = clock + hours, busy + hours, line.step, stop + 1
            stored, stored_rate = stored + charge.amount, stored_rate + charge.rate
            money += tariff.premium * charge.amount + tariff.fee * (charge.amount > NO_CHARGE)
            slope += tariff.premium * charge.rate
        if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
            step = until(clock, rate, p.loading.releases[at], step)
            clock, rate = (
                max(clock, p.loading.releases[at]),
                rate * (nudged(clock, rate) >= p.loading.releases[at]),
            )
        if isinstance(p, BreakProblem) and p.breaks.sides[at]:
            clock, rate, step, hours = leave_after_breaks(
                p, vehicle_type, path[at], p.breaks.sides[at], reached, reached_rate, clock, rate, step
            )
            busy += hours
    overdue = 0.0
    if isinstance(p, BreakProblem):
        step = end_spell(p, vehicle_type, clock, rate, step)
        overdue, slope = p.breaks.excess, slope + shift.excess_cost * p.breaks.slope
    paid, rate = clock - p.schedule.departure, rate - line.departure_rate
    p.scratch.departure, p.scratch.shift_h = p.schedule.departure, paid
    step = within(stored - p.schedule.charges[stop].consumed, stored_rate, 0.0, UNLIMITED, step)
    if shift.uneven_time:
        step = until(paid, rate, vehicle.min_paid_h, until(paid, rate, vehicle.overtime_after_h, step))
    line.step = until(paid, rate, shift.max_hours, step)
    excess_price = shift.excess_cost * (nudged(paid, rate) > shift.max_hours)
    line.slope = slope + rate * (hourly_pay(vehicle, nudged(paid, rate)) + excess_price)
    line.slack = paid - busy + early + late + reloading
    money += p.late_cost_per_h * late
    line.floor = money + shift_pay(vehicle, busy) + shift.excess_cost * max(0.0, time_warp - NO_CHARGE)
    excess = time_warp + overdue + max(0.0, paid - shift.max_hours)
    p.schedule.excess = excess if excess > 10 * AT_CORNER else 0.0
    return (
        money + p.early_cost_per_h * early + shift_pay(vehicle, paid) + shift.excess_cost * p.schedule.excess
    )


@inlined
def _charge(
    p: DayProblem,
    vehicle_type: int,
    charge: Record,
    level: float,
    level_rate: float,
    clock_rate: float,
    direction: float,
) -> tuple[float, float]:
    """The stop's duration and the rate of its time of leaving. Sets its rate, and shortens the step."""
    vehicle, curve, line = p.vehicle_types[vehicle_type], p.curves[vehicle_type, charge.site], p.schedule.line
    before, filled = step_at(curve, nudged(level, level_rate)), level + charge.amount
    clock_rate -= before.h_per_kwh * level_rate
    filled_rate = level_rate
    if charge.role == MOVES:
        filled_rate += direction
    elif charge.role == SAME_LEVEL:
        filled_rate = 0.0
    elif charge.role == SAME_TIME and before.h_per_kwh > 0:
        filled_rate = -clock_rate / step_at(curve, nudged(filled, -clock_rate)).h_per_kwh
    after, charge.rate = step_at(curve, nudged(filled, filled_rate)), filled_rate - level_rate
    if level_rate != 0 or filled_rate != 0:
        step = within(charge.amount, charge.rate, 0.0, UNLIMITED, line.step)
        step = within(filled, filled_rate, -UNLIMITED, vehicle.usable_kwh - vehicle.headroom, step)
        for corner in curve:
            step = until(filled, filled_rate, corner.level, until(level, level_rate, corner.level, step))
        line.step = step
    hours = after.offset_h + after.h_per_kwh * filled - before.offset_h - before.h_per_kwh * level
    clock_rate += after.h_per_kwh * filled_rate
    return p.chargers[vehicle_type, charge.site].fixed_h + hours, clock_rate * (abs(clock_rate) > 1e-12)


@inlined
def _reloaded(
    p: DayRoundProblem, vehicle_type: int, amount: float, hours: float, entering: float, leaving: float
) -> tuple[float, float]:
    """A charge's duration and rate of leaving, where the stop lasts at least as long as a reload."""
    own = p.rounds[vehicle_type]
    plugged = hours + own.plug_h * (amount > NO_CHARGE)
    p.schedule.line.step = until(plugged, leaving - entering, own.reload_h, p.schedule.line.step)
    outlasts = nudged(plugged, leaving - entering) >= own.reload_h
    return reload_stay(p, vehicle_type, hours, amount), leaving if outlasts else entering
