"""What breaks do to a path's clock, and how far its spells pass their limits.

A *spell* lasts from the departure or a break's end until the next break or the route's end.
"""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayRoundProblem
from evrp_cli.search.arrays.problem import is_charger, is_reload
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.route.corners import nudged, until

# The bits of `p.breaks.sides`. A charging stop has no work, and so only the first.
ON_ARRIVING, AFTER_WORK = 1, 2
BOTH_SIDES = ON_ARRIVING | AFTER_WORK

_CLEARLY = 3e-6  # hours: more than the evaluator lets pass
_BITS, _MOST_PACKED = 10, 3  # for a position with its sides; positions in one number
TOO_MANY = 2**31


@inlined
def breaks_needed(rule: Record, work: float, driving: float) -> int:
    """At least, for so many hours."""
    return int(max(work / rule.most_work, driving / rule.most_driving))


@inlined
def is_too_long(p: BreakProblem, vehicle_type: int, hours: float) -> bool:
    """For one leg, since no break is taken on the road."""
    rule = p.break_rules[vehicle_type]
    return hours > min(rule.most_work, rule.most_driving)


@inlined
def possible_sides(p: BreakProblem, site: int) -> int:
    if 0 < site <= p.customers or (isinstance(p, DayRoundProblem) and is_reload(p, site)):
        return BOTH_SIDES
    return ON_ARRIVING if is_charger(p, site) else 0


@inlined
def work_at(p: BreakProblem, vehicle_type: int, site: int) -> float:
    """The hours of service or loading, which no break can share."""
    if isinstance(p, DayRoundProblem) and is_reload(p, site):
        return p.rounds[vehicle_type].reload_h
    return p.sites[site].service


@inlined
def hours_of_breaks(p: BreakProblem, vehicle_type: int, site: int, sides: int) -> float:
    """The shortest stay that holds the work and these breaks."""
    return work_at(p, vehicle_type, site) + p.break_rules[vehicle_type].duration * ((sides + 1) // 2)


@inlined
def begin_spells(p: BreakProblem, clock: float, rate: float) -> None:
    spell = p.breaks
    spell.began, spell.began_rate, spell.spells, spell.overdue = clock, rate, 0, 0
    spell.driven = spell.driven_rate = spell.excess = spell.slope = 0.0


@kernel
def end_spell(p: BreakProblem, vehicle_type: int, clock: float, rate: float, step: float) -> float:
    """Add its excess and the slope of that, and return the step to where either next changes."""
    spell, rule = p.breaks, p.break_rules[vehicle_type]
    if spell.limited:
        for hours, growth, limit in (
            (clock - spell.began, rate - spell.began_rate, rule.most_work),
            (spell.driven, spell.driven_rate, rule.most_driving),
        ):
            spell.excess += max(0.0, hours - limit)
            spell.slope += growth * (nudged(hours, growth) > limit)
            spell.overdue |= (hours > limit + _CLEARLY) << min(spell.spells, 62)
            step = until(hours, growth, limit, step)
    spell.driven = spell.driven_rate = 0.0
    spell.spells += 1
    return step


@kernel
def leave_after_breaks(
    p: BreakProblem,
    vehicle_type: int,
    site: int,
    sides: int,
    reached: float,
    reached_rate: float,
    clock: float,
    rate: float,
    step: float,
) -> tuple[float, float, float, float]:
    """The clock, its rate, the step, and the hours that no other schedule could save on these breaks.

    The given clock is that of leaving, with no break but one on arriving at a customer.
    """
    spell, duration, work = p.breaks, p.break_rules[vehicle_type].duration, work_at(p, vehicle_type, site)
    least = hours_of_breaks(p, vehicle_type, site, sides)
    done, done_rate = reached + duration * (sides & ON_ARRIVING) + work, reached_rate
    if site <= p.customers:
        done, done_rate = clock, rate
        clock += duration * (sides >= AFTER_WORK)
    else:
        step = until(clock - reached, rate - reached_rate, least, step)
        if nudged(clock - reached, rate - reached_rate) < least:
            clock, rate = reached + least, reached_rate
    if sides == BOTH_SIDES:
        spell.began, spell.began_rate = done - work, done_rate
    if sides >= AFTER_WORK:
        step = end_spell(p, vehicle_type, done, done_rate, step)
    spell.began, spell.began_rate = clock - work * (sides == ON_ARRIVING), rate
    return clock, rate, step, (least - work) * (site <= p.customers)


@inlined
def packed_breaks(p: BreakProblem, end: int) -> int:
    """`p.breaks.sides` as one number, or TOO_MANY."""
    packed = count = 0
    for at in range(1, end):
        if p.breaks.sides[at]:
            if count == _MOST_PACKED or 4 * at >= 2**_BITS:
                return TOO_MANY
            packed, count = (packed << _BITS) + 4 * at + p.breaks.sides[at], count + 1
    return packed


@inlined
def unpack_breaks(p: BreakProblem, end: int, packed: int) -> None:
    for at in range(end + 1):
        p.breaks.sides[at] = 0
    while packed > 0:
        p.breaks.sides[packed % 2**_BITS // 4], packed = packed % 4, packed >> _BITS
