"""A path's best schedule with breaks: labelling places them, and a local search mends what that assumes."""

from evrp_cli.search.arrays.day_problem import BreakProblem, last_departure
from evrp_cli.search.arrays.problem import NEVER, PARTIAL, earliest_departure, is_charger, is_overworked
from evrp_cli.search.day.best_schedule import best_schedule, chooses_amounts
from evrp_cli.search.day.break_placement import place_breaks
from evrp_cli.search.day.purchases import fill_up
from evrp_cli.search.day.spells import AFTER_WORK, ON_ARRIVING, possible_sides, work_at
from evrp_cli.search.day.timing import time_cost
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array

_GAIN = 1e-8
_ROUNDS = 3


@kernel
def best_with_breaks(p: BreakProblem, vehicle_type: int, path: Array, end: int) -> float:
    """Pay, penalties and surcharges, or NEVER. The breaks go to `p.breaks`, and the rest to `p.schedule`."""
    choice, duration = p.breaks, p.break_rules[vehicle_type].duration
    flexible, first = p.shifts[vehicle_type].chooses_departure, earliest_departure(p)
    last = max(first, last_departure(p, vehicle_type)) if flexible else first
    choice.prices_earliness = False
    by_the_clock = p.congested or p.early_cost_per_h > 0 or (flexible and p.late_cost_per_h > 0)
    if duration > 0 and not by_the_clock and not chooses_amounts(p, vehicle_type):
        return place_breaks(p, vehicle_type, path, end, first, last)
    for at in range(end + 1):
        choice.sides[at] = 0
    choice.limited = False
    floor = best_schedule(p, vehicle_type, path, end)
    if duration == 0 or floor == NEVER:
        return floor
    choice.limited, choice.best_cost, unbroken = True, NEVER, p.schedule.departure
    _keep_if_best(p, vehicle_type, path, end)
    if p.early_cost_per_h > 0:  # a break may then save money
        floor = -NEVER if choice.best_cost == NEVER else floor
    # Breaks delay what follows them, so the route may do best to leave that much sooner.
    for attempt in range(4 if flexible and by_the_clock else 1):
        if choice.best_cost > floor + _GAIN and (
            attempt < 2 or p.schedule.careful or choice.best_cost == NEVER
        ):
            low, high = first, last
            if by_the_clock and attempt < 3:
                low = high = max(first, unbroken - duration * attempt)
            _try_placing(p, vehicle_type, path, end, low, high)
            if p.early_cost_per_h > 0 and low == high and p.schedule.careful:
                choice.prices_earliness = True
                _try_placing(p, vehicle_type, path, end, low, high)
                choice.prices_earliness = False
    if p.schedule.careful and choice.best_cost == NEVER and chooses_amounts(p, vehicle_type):
        for charge in p.schedule.charges[
            : p.schedule.charge_count
        ]:  # other amounts may leave room for breaks
            charge.amount = 0.0
        if place_breaks(p, vehicle_type, path, end, first, last) < NEVER:
            _reschedule(p, vehicle_type, path, end)
    if p.schedule.careful:
        _move_breaks(p, vehicle_type, path, end, floor, by_the_clock or p.exhaustive)
    _restore_best(p, end)
    return choice.best_cost


@kernel
def _try_placing(
    p: BreakProblem, vehicle_type: int, path: Array, end: int, first: float, last: float
) -> None:
    if place_breaks(p, vehicle_type, path, end, first, last) < NEVER:
        _keep_if_best(p, vehicle_type, path, end)
        _reschedule(p, vehicle_type, path, end)


@kernel
def _keep_if_best(p: BreakProblem, vehicle_type: int, path: Array, end: int) -> None:
    choice, cost = p.breaks, time_cost(p, vehicle_type, path, end, 0.0)
    if p.schedule.excess > 0 or cost > choice.best_cost - _GAIN:
        return
    if p.early_cost_per_h > 0 and _has_needless_break(p, vehicle_type, path, end):
        return
    choice.best_cost, choice.best_departure = cost, p.schedule.departure
    for at in range(end + 1):
        choice.best_sides[at] = choice.sides[at]
    for stop in range(p.schedule.charge_count):
        choice.best_amounts[stop] = p.schedule.charges[stop].amount


@kernel
def _restore_best(p: BreakProblem, end: int) -> None:
    if p.breaks.best_cost < NEVER:
        p.schedule.departure = p.breaks.best_departure
        for at in range(end + 1):
            p.breaks.sides[at] = p.breaks.best_sides[at]
        for stop in range(p.schedule.charge_count):
            p.schedule.charges[stop].amount = p.breaks.best_amounts[stop]


@kernel
def _reschedule(p: BreakProblem, vehicle_type: int, path: Array, end: int) -> None:
    """Choose the departure and the amounts for the breaks as they stand."""
    fill_up(p, vehicle_type, p.vehicle_types[vehicle_type].policy == PARTIAL)
    if best_schedule(p, vehicle_type, path, end) < p.breaks.best_cost - _GAIN:
        _keep_if_best(p, vehicle_type, path, end)


@inlined
def _has_needless_break(p: BreakProblem, vehicle_type: int, path: Array, end: int) -> bool:
    """Whether the limits would hold until the next break without one of them."""
    sides, number = p.breaks.sides, 0
    for at in range(1, end):
        for side in (ON_ARRIVING, AFTER_WORK):
            if sides[at] & side:
                sides[at] ^= side
                time_cost(p, vehicle_type, path, end, 0.0)
                sides[at] ^= side
                if not p.breaks.overdue >> min(number, 62) & 1:
                    return True
                number += 1
    return False


@kernel
def _move_breaks(
    p: BreakProblem, vehicle_type: int, path: Array, end: int, floor: float, anywhere: bool
) -> None:
    """Move, add or drop one break at a time. A *place* is twice a position, plus 1 for after the work."""
    choice = p.breaks
    for _ in range(_ROUNDS):
        before = choice.best_cost
        # Place 0 stands for none.
        for old in range(2 * end):
            for new in range(2 * end):
                if choice.best_cost <= floor + _GAIN or is_overworked(p, 2):
                    return
                _restore_best(p, end)
                if old > 0 and not choice.sides[old // 2] & (1 + old % 2):
                    break
                if new > 0 and not (
                    possible_sides(p, path[new // 2]) & ~choice.sides[new // 2] & (1 + new % 2)
                    and (anywhere or is_charger(p, path[new // 2]))
                ):
                    continue
                if old + new > 0 and (old > 0 or p.exhaustive):
                    _toggle(p, old, new)
                    if _could_keep_limits(p, vehicle_type, path, end):
                        _reschedule(p, vehicle_type, path, end)
                    _toggle(p, old, new)
        if choice.best_cost > before - _GAIN:
            return


@inlined
def _toggle(p: BreakProblem, old: int, new: int) -> None:
    for place in (old, new):
        p.breaks.sides[place // 2] ^= (1 + place % 2) * (place > 0)


@inlined
def _could_keep_limits(p: BreakProblem, vehicle_type: int, path: Array, end: int) -> bool:
    """On free roads, and with no waiting or charging."""
    rule, work, driven = p.break_rules[vehicle_type], 0.0, 0.0
    for at in range(1, end + 1):
        work, driven = work + p.schedule.hours[at], driven + p.schedule.hours[at]
        for side in (ON_ARRIVING, AFTER_WORK):
            if work > rule.most_work or driven > rule.most_driving:
                return False
            if p.breaks.sides[at] & side:
                work = driven = 0.0
            work += work_at(p, vehicle_type, path[at]) * (side == ON_ARRIVING)
    return True
