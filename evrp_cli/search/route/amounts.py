"""How much to charge at each stop of a path under the partial policy."""

from evrp_cli.search.arrays.problem import (
    Problem,
    cargo_after,
    earliest_departure,
    energy_between,
    first_cargo,
    is_charger,
    is_overworked,
    leg_hours,
)
from evrp_cli.search.kernel.compiling import kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.costing import drive
from evrp_cli.search.route.segments import departure, service_start, usual_pay

_STEP = 1e-6  # of the battery, to measure slopes
_GAIN = 1e-7
_STEEPER = 1e3  # how much more an hour past a hard limit weighs than all priced time


@kernel
def earliest_amounts(p: Problem, vehicle_type: int, path: Array, end: int) -> int:
    """Fill `p.scratch.stops` with the amounts that bring the vehicle home soonest.

    Returns the number of stops, or -1 if no amounts make the path feasible.

    Energy is bought only when the battery runs out or the vehicle would wait anyway, from the fastest earlier
    stop that still has some to spare. Stops `first..count-1` have some, and are in order of falling power.
    """
    vehicle, stops = p.vehicle_types[vehicle_type], p.scratch.stops
    cargo, clock, used = first_cargo(p, path, end), earliest_departure(p), 0.0
    first = count = 0
    for at in range(1, end + 1):
        origin, target = path[at - 1], path[at]
        site = p.sites[target]
        clock += leg_hours(p, origin, target)
        used += energy_between(p, vehicle, origin, target, cargo)
        cargo = cargo_after(p, cargo, path, at)
        start = service_start(site, clock)
        while first < count and (used > vehicle.usable_kwh or clock < start):
            stop = stops[first]
            wanted = max(used - vehicle.usable_kwh, (start - clock) / max(stop.h_per_kwh, 1e-300))
            bought = min(wanted, stop.spare)
            stop.amount += bought
            stop.spare -= bought
            clock += bought * stop.h_per_kwh
            used -= bought
            if stop.spare > 0:
                used = min(used, vehicle.usable_kwh)
                break
            first += 1
        if used > vehicle.usable_kwh or clock > site.due:
            return -1
        slack = site.due - clock
        for number in range(first, count):
            stop = stops[number]
            if stop.spare * stop.h_per_kwh > slack:
                # Aim a little short, so that rounding cannot carry the arrival past the deadline.
                stop.spare = max(0.0, slack - 1e-10) / stop.h_per_kwh
            slack = max(0.0, slack - stop.spare * stop.h_per_kwh)
        clock = departure(site, clock)
        if is_charger(p, target):
            charger = p.chargers[vehicle_type, target]
            clock += charger.fixed_h
            room = used
            for number in range(first, count):
                if stops[number].h_per_kwh >= charger.h_per_kwh:
                    stops[number].spare = 0.0
                room -= stops[number].spare
            stop = stops[count]
            stop.amount, stop.h_per_kwh, stop.spare = 0.0, charger.h_per_kwh, max(0.0, room)
            count += 1
    stops[count].amount = 0.0
    return count


@kernel
def cheapen_amounts(p: Problem, vehicle_type: int, path: Array, end: int, count: int, cost: float) -> float:
    """Shift energy between pairs of stops while that lowers the cost. The path must just have been driven.

    Stop `count` stands for the return to the depot, so a shift from it is energy brought home unused.
    """
    battery, stops = p.vehicle_types[vehicle_type].usable_kwh, p.scratch.stops
    for _ in range(1 if count == 1 else 4):
        before = cost
        for early in range(count):
            for late in range(early + 1, count + 1):
                if is_overworked(p, 2):
                    return cost
                most = stops[late].amount if late < count else battery
                least = stops[early].amount
                for between in range(early, late):
                    most = min(most, battery - stops[between].level - stops[between].amount)
                    least = min(least, stops[between + 1].level)
                shift = _best_shift(p, vehicle_type, path, end, early, late, most, cost)
                if shift == 0:
                    shift = -_best_shift(p, vehicle_type, path, end, late, early, least, cost)
                stops[early].amount += shift
                stops[late].amount -= shift
                cost, _ = drive(p, vehicle_type, path, end)
        if cost > before - _GAIN:
            break
    return cost


@kernel
def _best_shift(
    p: Problem, vehicle_type: int, path: Array, end: int, to: int, away: int, most: float, cost: float
) -> float:
    """The cheapest amount in [0, most] to move. The cost is convex and piecewise linear in it, so the
    tangents at the two ends meet ever closer to the minimum, and soon on it."""
    step = _STEP * p.vehicle_types[vehicle_type].usable_kwh
    if most < 2 * step:
        return 0.0
    low, low_cost = 0.0, cost
    low_slope = (_shifted_cost(p, vehicle_type, path, end, to, away, step)[0] - cost) / step
    if low_slope > -_GAIN:
        return 0.0
    best, best_cost = 0.0, cost
    high = high_cost = high_slope = 0.0
    shift = most
    for _ in range(12):
        shifted, excess = _shifted_cost(p, vehicle_type, path, end, to, away, shift)
        if excess == 0 and shifted < best_cost:
            best, best_cost = shift, shifted
        if shifted < low_cost + low_slope * (shift - low) + _GAIN:
            break
        slope = (shifted - _shifted_cost(p, vehicle_type, path, end, to, away, shift - step)[0]) / step
        if slope < 0:
            if shift == most:
                break
            low, low_cost, low_slope = shift, shifted, slope
        else:
            high, high_cost, high_slope = shift, shifted, slope
        crossing = (high_cost - low_cost + low_slope * low - high_slope * high) / (low_slope - high_slope)
        shift = min(max(crossing - step * 1e-2, low), high)
    return best


@kernel
def _shifted_cost(
    p: Problem, vehicle_type: int, path: Array, end: int, to: int, away: int, shift: float
) -> tuple[float, float]:
    """The cost after the shift, with a steep price on its excess, and that excess."""
    gaining, losing = p.scratch.stops[to], p.scratch.stops[away]
    kept = gaining.amount, losing.amount
    gaining.amount += shift
    losing.amount -= shift
    cost, excess = drive(p, vehicle_type, path, end)
    gaining.amount, losing.amount = kept
    per_hour = p.early_cost_per_h + p.late_cost_per_h + usual_pay(p.vehicle_types[vehicle_type], 1.0)
    return cost + excess * _STEEPER * per_hour, excess
