"""Improving a schedule by searches along lines: the departure alone, and amounts against each other or it."""

from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.day.day_problem import DayProblem
from evrp_cli.search.route.day.timing import AT_CORNER, LEADS, SAME_AMOUNT, SAME_LEVEL, SAME_TIME, time_cost
from evrp_cli.search.route.problem import NEVER, UNLIMITED, is_overworked

_GAIN = 1e-8
_MOST_CORNERS = 400
_ROUNDS = 4
_NEAR_STOPS = 3  # how far apart two stops may be to trade energy


@kernel
def improve_departure(p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float) -> float:
    """Without congestion and early costs the cost is convex in the departure, so going downhill is exact."""
    p.line.departure_moves = True
    whole = p.careful and (p.congested or p.early_cost_per_h > 0)
    cost = _search_line(p, vehicle_type, path, end, cost, whole, True)
    p.line.departure_moves = False
    return cost


@kernel
def improve_amounts(p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float) -> float:
    """Let the departure or one stop lead, while later stops keep their level or their time of leaving."""
    charges, count, flexible = p.charges, p.charge_count, p.shifts[vehicle_type].flexible
    for _ in range(_ROUNDS):
        before = cost
        for leader in range(-1 if flexible else 0, count):
            # Naming the leader itself for a role leaves that role out.
            last = min(count, leader + 1 + _NEAR_STOPS)
            for timer in range(leader if leader >= 0 else 0, last):
                for leveller in range(leader, last):
                    if (leveller != timer or timer == leader) and not is_overworked(p, 2):
                        _cast(p, leader, timer, leveller)
                        cost = _search_line(p, vehicle_type, path, end, cost, True, False)
                        for charge in charges[:count]:
                            charge.role = SAME_AMOUNT
        if flexible and cost < before:
            cost = improve_departure(p, vehicle_type, path, end, cost)
        if cost > before - _GAIN:
            break
    p.line.departure_moves = False
    return cost


@inlined
def _cast(p: DayProblem, leader: int, timer: int, leveller: int) -> None:
    p.line.departure_moves = leader < 0
    p.charges[timer].role = SAME_TIME
    if leveller >= 0:
        p.charges[leveller].role = SAME_LEVEL
    if leader >= 0:
        p.charges[leader].role = LEADS


@kernel
def _search_line(
    p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float, whole: bool, departure_alone: bool
) -> float:
    """Move to the cheapest corner of the whole line, or to the first that is cheaper than its neighbours."""
    line, charges = p.line, p.charges[: p.charge_count]
    origin = kept = p.departure
    excess, best = p.excess, cost
    for charge in charges:
        charge.origin = charge.kept = charge.amount
    for direction in (-1.0, 1.0):
        for _ in range(_MOST_CORNERS):
            here = time_cost(p, vehicle_type, path, end, direction)
            if here < best - _GAIN:
                best, kept, excess = here, p.departure, p.excess
                for charge in charges:
                    charge.kept = charge.amount
            floor = line.floor if departure_alone and direction > 0 else -NEVER
            if not AT_CORNER / 100 < line.step < UNLIMITED or floor >= best - _GAIN:
                break
            if not whole and line.slope > -_GAIN:
                break
            p.departure += line.step * line.departure_rate
            for charge in charges:
                charge.amount = max(0.0, charge.amount + line.step * charge.rate)
        if best < cost and not whole:
            break
        p.departure = origin
        for charge in charges:
            charge.amount = charge.origin
    p.departure, p.excess = kept, excess
    for charge in charges:
        charge.amount = charge.kept
    return best
