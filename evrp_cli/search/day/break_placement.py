"""The cheapest breaks for a path with given amounts, by labelling.

A label covers a range of departures, as a duration segment does, so on free roads and under hard windows one
pass finds the best breaks and departure together. Otherwise it is given a single departure.
"""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayRoundProblem, charging_hours
from evrp_cli.search.arrays.problem import NEVER, is_charger, is_reload
from evrp_cli.search.day.reloading import NO_CHARGE, reload_stay
from evrp_cli.search.day.spells import (
    AFTER_WORK,
    BOTH_SIDES,
    ON_ARRIVING,
    breaks_needed,
    hours_of_breaks,
    possible_sides,
    work_at,
)
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.route.segments import after_driving, service_start, shift_pay

_ROUNDING = 1e-10


@kernel
def place_breaks(
    p: BreakProblem, vehicle_type: int, path: Array, end: int, first: float, last: float
) -> float:
    """Pay, lateness and surcharges, or NEVER. The choice goes to `p.breaks` and `p.schedule`."""
    rule, ahead = p.break_rules[vehicle_type], p.breaks.ahead
    surcharges = _look_ahead(p, vehicle_type, path, end)
    # Most routes do best with the fewest breaks, which take few labels. Each stop could hide one more.
    fewest, hidden = ahead[0].breaks, 0.0
    for at in range(1, end if p.schedule.charge_count else 0):
        hidden += min(rule.duration, ahead[at].stay) * is_charger(p, path[at])
    cost = NEVER if p.breaks.prices_earliness else _label(p, vehicle_type, path, end, first, last, fewest)
    with_more = shift_pay(
        p.vehicle_types[vehicle_type], ahead[0].busy + rule.duration * (fewest + 1) - hidden
    )
    if cost == NEVER or (fewest > 0 and cost > with_more + _ROUNDING * (fewest + 1)):
        cost = _label(p, vehicle_type, path, end, first, last, 2 * end)
    return min(NEVER, cost + surcharges)


@kernel
def _label(
    p: BreakProblem, vehicle_type: int, path: Array, end: int, first: float, last: float, most_breaks: int
) -> float:
    choice, rule = p.breaks, p.break_rules[vehicle_type]
    labels, onward, count, noted = choice.labels[0], choice.labels[1], 1, 0
    start = labels[0]
    start.first, start.last, start.clock, start.rested, start.count, start.newest = (
        first,
        last,
        first,
        first,
        0,
        -1,
    )
    start.is_unneeded = False
    start.hours = start.rested_hours = start.driven = start.penalty = 0.0
    for at in range(1, end + 1):
        possible, kept = possible_sides(p, path[at]) if at < end else 0, 0
        still_needed = choice.ahead[at].breaks
        for number in range(count):
            label = labels[number]
            hours = after_driving(p, label.clock, p.schedule.hours[at]) - label.clock
            label.clock, label.hours, label.driven = (
                label.clock + hours,
                label.hours + hours,
                label.driven + hours,
            )
            if label.driven > rule.most_driving or not _keeps_limit(label, rule, 0.0):
                continue
            if label.is_unneeded:
                hours = after_driving(p, label.unrested_clock, p.schedule.hours[at]) - label.unrested_clock
                label.unrested_driven += hours
                _advance_unrested(label, rule, label.unrested_clock + hours)
            may_rest = label.count + still_needed < most_breaks and _may_need_a_break(p, rule, label, at)
            most = possible if may_rest else 0
            for sides in range(most + 1):
                new = onward[kept]
                onward[kept] = label
                if choice.prices_earliness and not _needs_breaks(p, vehicle_type, new, path, at, sides):
                    continue
                if not _stay(p, vehicle_type, new, path, at, sides):
                    continue
                if sides:
                    taken = choice.history[noted]
                    taken.at, taken.sides, taken.earlier, new.newest = at, sides, label.newest, noted
                    noted += 1
                kept = _admit(p, onward, kept)
                if sides == AFTER_WORK and not p.congested:  # so a break on either side would be one too many
                    break
        p.scratch.work += 3 * count
        labels, onward, count = onward, labels, kept
        if count == 0:
            return NEVER
    best, newest = NEVER, -1
    for number in range(count):
        label = labels[number]
        cost = label.penalty + shift_pay(p.vehicle_types[vehicle_type], label.hours)
        if cost + _ROUNDING * label.count < best and not label.is_unneeded:
            best, newest, p.schedule.departure = cost + _ROUNDING * label.count, label.newest, label.last
    for at in range(end + 1):
        choice.sides[at] = 0
    while newest >= 0:
        taken = choice.history[newest]
        choice.sides[taken.at], newest = taken.sides, taken.earlier
    return best


@inlined
def _look_ahead(p: BreakProblem, vehicle_type: int, path: Array, end: int) -> float:
    """Fill in `p.breaks.ahead`, and return the surcharges of the stops."""
    vehicle, ahead, stop = p.vehicle_types[vehicle_type], p.breaks.ahead, 0
    stored, money = vehicle.usable_kwh - vehicle.start_used, 0.0
    for at in range(1, end + 1):
        ahead[at].stay = p.sites[path[at]].service
        if is_charger(p, path[at]):
            charge, tariff = p.schedule.charges[stop], p.tariffs[vehicle_type, path[at]]
            hours = charging_hours(p, vehicle_type, path[at], stored - charge.consumed, charge.amount)
            if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
                hours = reload_stay(p, vehicle_type, hours, charge.amount)
            ahead[at].stay, stored, stop = hours, stored + charge.amount, stop + 1
            money += tariff.premium * charge.amount + tariff.fee * (charge.amount > NO_CHARGE)
    ahead[end].busy = ahead[end].driving = ahead[end].end = work = ahead[0].stay = 0.0
    for at in range(end - 1, -1, -1):
        here, after, hours = ahead[at], ahead[at + 1], p.schedule.hours[at + 1]
        here.busy, here.driving = after.busy + after.stay + hours, after.driving + hours
        work += hours + p.sites[path[at + 1]].service
        here.breaks = breaks_needed(p.break_rules[vehicle_type], work, here.driving)
        here.end = max(after.end, service_start(p.sites[path[at]], 0.0) + here.stay + here.busy)
        if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
            here.end = max(here.end, p.loading.releases[at] + here.busy)
    return money


@inlined
def _may_need_a_break(p: BreakProblem, rule: Record, label: Record, at: int) -> bool:
    """False if it can reach the end without one, whenever it leaves."""
    ahead = p.breaks.ahead[at]
    work = max(label.clock + ahead.stay + ahead.busy, ahead.end) - label.rested
    return p.congested or work > rule.most_work or label.driven + ahead.driving > rule.most_driving


@inlined
def _keeps_limit(label: Record, rule: Record, more: float) -> bool:
    """On work, so many hours from now. Leaving later shortens the waits, so early departures may be lost."""
    limit = rule.most_work - more
    if label.hours - label.rested_hours > limit:
        return False
    if label.clock - label.rested > limit:
        label.first = min(label.last, label.clock - limit - label.rested_hours)
        label.rested = label.first + label.rested_hours
        label.clock = max(label.clock, label.first + label.hours)
    return True


@inlined
def _advance_unrested(label: Record, rule: Record, clock: float) -> None:
    label.unrested_clock = clock
    label.is_unneeded &= (clock - label.unrested_since <= rule.most_work) & (
        label.unrested_driven <= rule.most_driving
    )


@kernel
def _needs_breaks(
    p: BreakProblem, vehicle_type: int, label: Record, path: Array, at: int, sides: int
) -> bool:
    """Follow the route without its last break through this stay. False if that break is now needless."""
    rule = p.break_rules[vehicle_type]
    if sides & ON_ARRIVING:
        if label.is_unneeded:
            return False
        label.unrested_clock, label.unrested_since, label.unrested_driven = (
            label.clock,
            label.rested,
            label.driven,
        )
        label.is_unneeded = True
    _advance_unrested(label, rule, _leaving(p, path, at, label.unrested_clock))
    if sides & AFTER_WORK:
        if label.is_unneeded:
            return False
        label.unrested_clock = _leaving(p, path, at, label.clock + rule.duration * (sides & ON_ARRIVING))
        label.unrested_since, label.unrested_driven, label.is_unneeded = label.rested, label.driven, True
        if sides == BOTH_SIDES:
            label.unrested_since, label.unrested_driven = (
                label.unrested_clock - work_at(p, vehicle_type, path[at]),
                0.0,
            )
    return True


@inlined
def _leaving(p: BreakProblem, path: Array, at: int, arrival: float) -> float:
    clock = service_start(p.sites[path[at]], arrival) + p.breaks.ahead[at].stay
    if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
        return max(clock, p.loading.releases[at])
    return clock


@inlined
def _stay(p: BreakProblem, vehicle_type: int, label: Record, path: Array, at: int, sides: int) -> bool:
    """Take the label from its arrival to its leaving. False if it breaks a rule."""
    rule, site, stay = p.break_rules[vehicle_type], p.sites[path[at]], p.breaks.ahead[at].stay
    work, is_customer = work_at(p, vehicle_type, path[at]), path[at] <= p.customers
    before = rule.duration * (sides & ON_ARRIVING) * is_customer
    clock, hours = label.clock + before, label.hours + before
    if clock > site.due:
        return False
    label.last = max(label.first, min(label.last, site.due - hours))
    label.penalty += p.late_cost_per_h * max(0.0, clock - site.latest)
    if p.breaks.prices_earliness:
        label.penalty += p.early_cost_per_h * max(0.0, site.earliest - clock)
    label.rested_hours = max(label.rested_hours, label.rested - label.last)
    label.hours = max(label.hours, label.clock - label.last)
    if sides == BOTH_SIDES and work > rule.most_work:
        return False
    if sides == AFTER_WORK and not is_customer and not _keeps_limit(label, rule, work):
        return False
    least = hours_of_breaks(p, vehicle_type, path[at], sides) if sides and not is_customer else 0.0
    clock = max(_leaving(p, path, at, label.clock + before), label.clock + least)
    label.clock, label.hours = clock, max(label.hours + before + max(stay, least), clock - label.last)
    if is_customer and sides >= AFTER_WORK:
        if sides == AFTER_WORK and not _keeps_limit(label, rule, 0.0):
            return False
        label.clock, label.hours = label.clock + rule.duration, label.hours + rule.duration
    if sides:
        since = work * (sides == ON_ARRIVING)
        label.rested, label.rested_hours, label.driven = label.clock - since, label.hours - since, 0.0
        label.count += (sides + 1) // 2
    if label.hours + p.breaks.ahead[at].busy > p.shifts[vehicle_type].max_hours:
        return False
    return _keeps_limit(label, rule, 0.0)


@inlined
def _admit(p: BreakProblem, labels: Array, count: int) -> int:
    """Keep the label after the first `count` unless one dominates it, and drop those that it dominates."""
    new, number = labels[count], 0
    if p.breaks.prices_earliness:  # a later clock may save money, and an older spell make a break needed
        return min(count + 1, len(labels) - 1)
    for other in range(count):
        if _dominates(p, labels[other], new):
            return count
    kept = count
    while number < kept:
        if _dominates(p, new, labels[number]):
            kept -= 1
            labels[number] = labels[kept]
        else:
            number += 1
    if kept + 1 == len(labels):  # the last row is working space
        return kept
    if kept < count:
        labels[kept] = new
    return kept + 1


@inlined
def _dominates(p: BreakProblem, one: Record, other: Record) -> bool:
    """A spell that began earlier is worse even at an earlier clock, since a wait ahead counts as work."""
    worse = max(one.hours - other.hours, other.rested_hours - one.rested_hours)
    worse = max(worse, max(one.clock - other.clock, other.rested - one.rested))
    worse = max(worse, max(one.first - other.first, other.last - one.last))
    worse = max(worse, max(one.driven - other.driven, one.penalty - other.penalty))
    return worse <= _ROUNDING and (p.early_cost_per_h == 0 or one.count <= other.count)
