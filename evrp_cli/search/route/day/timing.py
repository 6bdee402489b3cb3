"""The cost of a schedule's times and charges: the compiled twin of the evaluator's costing, with its slope.

That cost is piecewise linear along any line of schedules. One pass gives its value, its slope, and the
distance to its next corner, so a search along the line steps from corner to corner and misses no minimum.
"""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.route.day.day_problem import DayProblem, DayRoundProblem, last_departure, step_at
from evrp_cli.search.route.day.reloading import NO_CHARGE, reload_stay
from evrp_cli.search.route.problem import UNLIMITED, is_charger, is_reload

# What a stop does along a line: keep its amount, drive the line, or undo what earlier changes would do to its
# level or to its time of leaving.
SAME_AMOUNT, LEADS, SAME_LEVEL, SAME_TIME = range(4)

AT_CORNER = 1e-10  # hours or kWh


@kernel
def time_cost(p: DayProblem, vehicle_type: int, path: Array, end: int, direction: float) -> float:
    """Pay, penalties and surcharges of `p.departure` and `p.charges`, with a steep price on `p.excess`.

    `p.line` gets what lies ahead in this direction, and each charge the rate at which its amount changes.
    """
    vehicle, shift, line, periods = p.vehicle_types[vehicle_type], p.shifts[vehicle_type], p.line, p.periods
    p.work += end
    clock = p.departure
    rate = line.departure_rate = direction if line.departure_moves else 0.0
    step = _within(clock, rate, p.opening, last_departure(p), UNLIMITED)
    stored, stored_rate = vehicle.usable_kwh - vehicle.start_used, 0.0  # had nothing been consumed
    busy = early = late = overdue = money = slope = reloading = 0.0
    period = stop = 0
    for at in range(1, end + 1):
        site, hours = p.sites[path[at]], p.hours[at]
        busy += hours + site.service
        if p.congested:
            while _nudged(clock, rate) > periods[period + 1].start:
                period += 1
            now = periods[period]
            step = _until(clock, rate, periods[period + (rate > 0)].start, step)
            free_h, rate = now.free_h + now.share * (clock - now.start) + hours, rate * now.share
            while _nudged(free_h, rate) > periods[period + 1].free_h:
                period += 1
            now = periods[period]
            clock, rate = now.start + now.pace * (free_h - now.free_h), rate * now.pace
            step = _until(clock, rate, periods[period + (rate > 0)].start, step)
        else:
            clock += hours
        early += max(0.0, site.earliest - clock)
        late += max(0.0, clock - site.latest)
        overdue += max(0.0, clock - site.due)
        if rate != 0:
            ahead = _nudged(clock, rate)
            price = p.late_cost_per_h * (ahead > site.latest) + shift.excess_cost * (ahead > site.due)
            slope += rate * (price - p.early_cost_per_h * (ahead < site.earliest))
            step = _until(clock, rate, max(site.earliest, site.ready), step)
            step = _until(clock, rate, min(site.latest, site.due), step)
            if ahead < site.ready:
                rate = 0.0
        clock = max(clock, site.ready) + site.service
        if is_charger(p, path[at]):
            charge, tariff = p.charges[stop], p.tariffs[vehicle_type, path[at]]
            line.step = _within(stored - charge.consumed, stored_rate, 0.0, UNLIMITED, step)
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
            step = _until(clock, rate, p.releases[at], step)
            clock, rate = max(clock, p.releases[at]), rate * (_nudged(clock, rate) >= p.releases[at])
    paid, rate = clock - p.departure, rate - line.departure_rate
    step = _within(stored - p.charges[stop].consumed, stored_rate, 0.0, UNLIMITED, step)
    line.step = _until(paid, rate, shift.longest, step)
    overtime_price = shift.excess_cost * (_nudged(paid, rate) > shift.longest)
    line.slope = slope + rate * (vehicle.driver_cost_per_h + overtime_price)
    line.slack = paid - busy + early + late + reloading
    money += p.late_cost_per_h * late
    line.floor = money + vehicle.driver_cost_per_h * busy + shift.excess_cost * max(0.0, overdue - NO_CHARGE)
    excess = overdue + max(0.0, paid - shift.longest)
    p.excess = excess if excess > 10 * AT_CORNER else 0.0
    return (
        money + p.early_cost_per_h * early + vehicle.driver_cost_per_h * paid + shift.excess_cost * p.excess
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
    vehicle, curve, line = p.vehicle_types[vehicle_type], p.curves[vehicle_type, charge.site], p.line
    before, filled = step_at(curve, _nudged(level, level_rate)), level + charge.amount
    clock_rate -= before.h_per_kwh * level_rate
    filled_rate = level_rate
    if charge.role == LEADS:
        filled_rate += direction
    elif charge.role == SAME_LEVEL:
        filled_rate = 0.0
    elif charge.role == SAME_TIME and before.h_per_kwh > 0:
        filled_rate = -clock_rate / step_at(curve, _nudged(filled, -clock_rate)).h_per_kwh
    after, charge.rate = step_at(curve, _nudged(filled, filled_rate)), filled_rate - level_rate
    if level_rate != 0 or filled_rate != 0:
        step = _within(charge.amount, charge.rate, 0.0, UNLIMITED, line.step)
        step = _within(filled, filled_rate, -UNLIMITED, vehicle.usable_kwh - vehicle.headroom, step)
        for corner in curve:
            step = _until(filled, filled_rate, corner.level, _until(level, level_rate, corner.level, step))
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
    p.line.step = _until(plugged, leaving - entering, own.reload_h, p.line.step)
    outlasts = _nudged(plugged, leaving - entering) >= own.reload_h
    return reload_stay(p, vehicle_type, hours, amount), leaving if outlasts else entering


@inlined
def _nudged(value: float, rate: float) -> float:
    """A value that stands at a corner counts as past it."""
    return value + AT_CORNER * ((rate > 0) - (rate < 0))


@inlined
def _until(value: float, rate: float, corner: float, step: float) -> float:
    """The step, shortened so that the value does not pass a corner ahead of it."""
    gap = corner - value
    return gap / rate if gap * rate > 0 and AT_CORNER < abs(gap) < step * abs(rate) else step


@inlined
def _within(value: float, rate: float, least: float, most: float, step: float) -> float:
    if rate == 0:
        return step
    return min(step, max(0.0, ((most if rate > 0 else least) - value) / rate))
