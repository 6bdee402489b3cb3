"""The cost of a path at its best departure, amounts and breaks."""

from evrp_cli.search.arrays.day_problem import BreakProblem, DayProblem
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    cargo_after,
    first_cargo,
    is_charger,
    leg_energy,
    leg_hours,
)
from evrp_cli.search.arrays.scratch import REMEMBERED_AMOUNTS
from evrp_cli.search.day.best_schedule import best_schedule
from evrp_cli.search.day.break_choice import best_with_breaks
from evrp_cli.search.day.purchases import fill_up
from evrp_cli.search.day.spells import TOO_MANY, packed_breaks, unpack_breaks
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import sequence_hash
from evrp_cli.search.kernel.structs import Array


@kernel
def scheduled_cost(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    """The cost of a feasible schedule, or NEVER. The schedule goes to `p.schedule`.

    Unless that is set to `careful`, it may be a local optimum. A search meets the same paths again and again,
    so a table keeps what was found.
    """
    cost = _measure(p, vehicle_type, path, end)
    if cost == NEVER:
        return NEVER
    shift, count = p.shifts[vehicle_type], p.schedule.charge_count
    is_quick = not shift.chooses_departure and (count == 0 or shift.separable)
    if count > REMEMBERED_AMOUNTS or (is_quick and not isinstance(p, BreakProblem)):
        return min(NEVER, cost + _schedule(p, vehicle_type, path, end))
    key = sequence_hash(vehicle_type, path, end)
    known = p.schedule.remembered[key & (len(p.schedule.remembered) - 1)]
    if known.key == key and (known.careful or not p.schedule.careful):
        p.schedule.departure = known.departure
        for stop in range(count):
            p.schedule.charges[stop].amount = known.amounts[stop]
        if isinstance(p, BreakProblem):
            unpack_breaks(p, end, known.breaks)
    else:
        known.cost = min(NEVER, cost + _schedule(p, vehicle_type, path, end))
        known.key, known.careful, known.departure = key, p.schedule.careful, p.schedule.departure
        for stop in range(count):
            known.amounts[stop] = p.schedule.charges[stop].amount
        if isinstance(p, BreakProblem):
            known.breaks = packed_breaks(p, end) if known.cost < NEVER else 0
            known.key = 0 if known.breaks == TOO_MANY else key
    return known.cost


@inlined
def _schedule(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    if isinstance(p, BreakProblem):
        return best_with_breaks(p, vehicle_type, path, end)
    return best_schedule(p, vehicle_type, path, end)


@inlined
def _measure(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    """Note the legs and stops, and return the cost that no schedule changes; NEVER if none is feasible."""
    vehicle, cargo = p.vehicle_types[vehicle_type], first_cargo(p, path, end)
    km = consumed = busy = 0.0
    count = 0
    for at in range(1, end + 1):
        origin, target = path[at - 1], path[at]
        p.schedule.hours[at] = leg_hours(p, origin, target)
        busy += p.schedule.hours[at] + p.sites[target].service
        km += p.km[origin, target]
        consumed += leg_energy(p, vehicle, target, p.km[origin, target], p.schedule.hours[at], cargo)
        cargo = cargo_after(p, cargo, path, at)
        if is_charger(p, target):
            p.schedule.charges[count].site, p.schedule.charges[count].consumed = target, consumed
            count += 1
    p.schedule.charges[count].consumed, p.schedule.charge_count = consumed, count
    p.schedule.busy = busy
    if km > vehicle.max_km or not fill_up(p, vehicle_type, vehicle.policy == PARTIAL):
        return NEVER
    return vehicle.fixed_cost + vehicle.cost_per_km * km + vehicle.energy_cost * consumed
