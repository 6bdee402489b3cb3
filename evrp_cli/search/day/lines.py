"""Improving a schedule by searches along lines: the departure alone, and amounts against each other or it."""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayProblem
from evrp_cli.search.arrays.problem import NEVER, UNLIMITED, is_overworked
from evrp_cli.search.day.timing import MOVES, SAME_AMOUNT, SAME_LEVEL, SAME_TIME, time_cost
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.corners import AT_CORNER

_GAIN = 1e-8
_MOST_CORNERS = 400
_ROUNDS = 4
_DEPARTURE = -1  # in place of a stop's number
_NEAR_STOPS = 3  # how far apart two stops may be to trade energy


@kernel
def improve_departure(p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float) -> float:
    """Without congestion and early costs the cost is convex in the departure, so going downhill is exact."""
    p.schedule.line.departure_moves = True
    whole = p.schedule.careful and (p.congested or p.early_cost_per_h > 0 or isinstance(p, BreakProblem))
    cost = _search_line(p, vehicle_type, path, end, cost, whole, True)
    p.schedule.line.departure_moves = False
    return cost


@kernel
def improve_amounts(p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float) -> float:
    """Move the departure or one stop's amount, while later stops keep their level or time of leaving."""
    charges, count, flexible = (
        p.schedule.charges,
        p.schedule.charge_count,
        p.shifts[vehicle_type].chooses_departure,
    )
    for _ in range(_ROUNDS):
        before = cost
        for moving in range(_DEPARTURE if flexible else 0, count):
            # A role that falls to the moving stop itself is left out.
            last = min(count, moving + 1 + _NEAR_STOPS)
            for keeping_time in range(moving if moving >= 0 else 0, last):
                for keeping_level in range(moving, last):
                    if (keeping_level != keeping_time or keeping_time == moving) and not is_overworked(p, 2):
                        _assign_roles(p, moving, keeping_time, keeping_level)
                        cost = _search_line(p, vehicle_type, path, end, cost, True, False)
                        for charge in charges[:count]:
                            charge.role = SAME_AMOUNT
        if flexible and cost < before:
            cost = improve_departure(p, vehicle_type, path, end, cost)
        if cost > before - _GAIN:
            break
    p.schedule.line.departure_moves = False
    return cost


@inlined
def _assign_roles(p: DayProblem, moving: int, keeping_time: int, keeping_level: int) -> None:
    p.schedule.line.departure_moves = moving == _DEPARTURE
    p.schedule.charges[keeping_time].role = SAME_TIME
    if keeping_level >= 0:
        p.schedule.charges[keeping_level].role = SAME_LEVEL
    if moving >= 0:
        p.schedule.charges[moving].role = MOVES


@kernel
def _search_line(
    p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float, whole: bool, departure_alone: bool
) -> float:
    """Move to the cheapest corner of the whole line, or to the first that is cheaper than its neighbours."""
    line, charges = p.schedule.line, p.schedule.charges[: p.schedule.charge_count]
    origin = kept = p.schedule.departure
    excess, best = p.schedule.excess, cost
    for charge in charges:
        charge.origin = charge.kept = charge.amount
    for direction in (-1.0, 1.0):
        for _ in range(_MOST_CORNERS):
            here = time_cost(p, vehicle_type, path, end, direction)
            if here < best - _GAIN:
                best, kept, excess = here, p.schedule.departure, p.schedule.excess
                for charge in charges:
                    charge.kept = charge.amount
            floor = line.floor if departure_alone and direction > 0 else -NEVER
            if not AT_CORNER / 100 < line.step < UNLIMITED or floor >= best - _GAIN:
                break
            if not whole and line.slope > -_GAIN:
                break
            p.schedule.departure += line.step * line.departure_rate
            for charge in charges:
                charge.amount = max(0.0, charge.amount + line.step * charge.rate)
        if best < cost and not whole:
            break
        p.schedule.departure = origin
        for charge in charges:
            charge.amount = charge.origin
    p.schedule.departure, p.schedule.excess = kept, excess
    for charge in charges:
        charge.amount = charge.kept
    return best
