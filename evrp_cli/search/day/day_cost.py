"""The cost of a path at its best departure and amounts."""

from evrp_cli.search.arrays.day_problem import DayProblem, DayRoundProblem, charging_hours, last_departure
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    cargo_after,
    earliest_departure,
    first_cargo,
    is_charger,
    is_reload,
    leg_energy,
    leg_hours,
)
from evrp_cli.search.arrays.scratch import REMEMBERED_AMOUNTS
from evrp_cli.search.day.lines import improve_amounts, improve_departure
from evrp_cli.search.day.purchases import cheapest_purchases, fill_up
from evrp_cli.search.day.reloading import reload_stay, use_reloading_time
from evrp_cli.search.day.timing import time_cost
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import sequence_hash
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.segments import after_driving, service_start

_ROUNDING = 1e-9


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
    if count > REMEMBERED_AMOUNTS or (not shift.chooses_departure and (count == 0 or shift.separable)):
        return min(NEVER, cost + _schedule(p, vehicle_type, path, end))
    key = sequence_hash(vehicle_type, path, end)
    known = p.schedule.remembered[key & (len(p.schedule.remembered) - 1)]
    if known.key == key and (known.careful or not p.schedule.careful):
        p.schedule.departure = known.departure
        for stop in range(count):
            p.schedule.charges[stop].amount = known.amounts[stop]
    else:
        known.cost = min(NEVER, cost + _schedule(p, vehicle_type, path, end))
        known.key, known.careful, known.departure = key, p.schedule.careful, p.schedule.departure
        for stop in range(count):
            known.amounts[stop] = p.schedule.charges[stop].amount
    return known.cost


@inlined
def _measure(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    """Note the legs and stops, and return the cost that no schedule changes; NEVER if none is feasible."""
    vehicle, cargo = p.vehicle_types[vehicle_type], first_cargo(p, path, end)
    km = consumed = 0.0
    count = 0
    for at in range(1, end + 1):
        origin, target = path[at - 1], path[at]
        p.schedule.hours[at] = leg_hours(p, origin, target)
        km += p.km[origin, target]
        consumed += leg_energy(vehicle, p.km[origin, target], p.schedule.hours[at], cargo)
        cargo = cargo_after(p, cargo, path, at)
        if is_charger(p, target):
            p.schedule.charges[count].site, p.schedule.charges[count].consumed = target, consumed
            count += 1
    p.schedule.charges[count].consumed, p.schedule.charge_count = consumed, count
    if km > vehicle.max_km or not fill_up(p, vehicle_type, vehicle.policy == PARTIAL):
        return NEVER
    return vehicle.fixed_cost + vehicle.cost_per_km * km + vehicle.energy_cost * consumed


@inlined
def _schedule(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    vehicle, shift, count = p.vehicle_types[vehicle_type], p.shifts[vehicle_type], p.schedule.charge_count
    # At a single stop, more than enough can only pay if it is cheap or passes the time.
    chooses = vehicle.policy == PARTIAL and count > (
        0 if vehicle.has_cheaper_charger or p.early_cost_per_h > 0 else 1
    )
    guess, cheapest = p.schedule.departure, chooses and count <= len(p.schedule.total_before)
    if cheapest:
        cheapest_purchases(p, vehicle_type)
        if isinstance(p, DayRoundProblem):
            use_reloading_time(p, vehicle_type)
    cost = _cost_with_least_waiting(p, vehicle_type, path, end)
    if cheapest and vehicle.has_cheaper_charger and p.schedule.excess > 0:
        # Cheap energy is not worth a worse departure: buy the least, and then what the limits leave time for.
        fill_up(p, vehicle_type, True)
        cheapest = False
        cost = _cost_with_least_waiting(p, vehicle_type, path, end)
    if shift.chooses_departure and (
        p.schedule.excess > 0 or (vehicle.prices_time and p.schedule.line.slack > _ROUNDING)
    ):
        cost = _cost_at_best_departure(p, vehicle_type, path, end, cost, guess)
    if chooses and not shift.separable and (p.schedule.careful or p.schedule.excess > 0):
        cost = time_cost(p, vehicle_type, path, end, 0.0)
        if p.schedule.excess > 0 or p.schedule.line.slack > _ROUNDING or not cheapest:
            cost = improve_amounts(p, vehicle_type, path, end, cost)
    return NEVER if p.schedule.excess > 0 else cost


@kernel
def _cost_with_least_waiting(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    flexible = p.shifts[vehicle_type].chooses_departure
    p.schedule.departure = (
        _latest_departure(p, vehicle_type, path, end) if flexible else earliest_departure(p)
    )
    return time_cost(p, vehicle_type, path, end, 0.0)


@inlined
def _cost_at_best_departure(
    p: DayProblem, vehicle_type: int, path: Array, end: int, cost: float, guess: float
) -> float:
    """Congestion makes several valleys, so the search starts from the guess if that is lower."""
    latest = p.schedule.departure
    if p.congested and earliest_departure(p) <= guess < latest:
        excess, p.schedule.departure = p.schedule.excess, guess
        guessed = time_cost(p, vehicle_type, path, end, 0.0)
        if guessed < cost:
            cost = guessed
        else:
            p.schedule.departure, p.schedule.excess = latest, excess
    return improve_departure(p, vehicle_type, path, end, cost)


@inlined
def _latest_departure(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    """The latest that makes nobody later than need be. It has the least waiting, and so is often the best."""
    vehicle, stop = p.vehicle_types[vehicle_type], p.schedule.charge_count
    stored = vehicle.usable_kwh - vehicle.start_used
    for charge in p.schedule.charges[:stop]:
        stored += charge.amount
    clock = p.sites[path[end]].due
    for at in range(end - 1, 0, -1):
        site = p.sites[path[at]]
        clock, stay = after_driving(p, clock, -p.schedule.hours[at + 1]), 0.0
        if is_charger(p, path[at]):
            stop -= 1
            charge = p.schedule.charges[stop]
            stored -= charge.amount
            stay = charging_hours(p, vehicle_type, charge.site, stored - charge.consumed, charge.amount)
            if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
                stay = reload_stay(p, vehicle_type, stay, charge.amount)
        if isinstance(p, DayRoundProblem) and is_reload(p, path[at]):
            clock = max(clock, p.loading.releases[at])
        clock = min(service_start(site, clock - site.service - stay), site.due, site.latest)
    return min(
        max(after_driving(p, clock, -p.schedule.hours[1]), earliest_departure(p)),
        last_departure(p, vehicle_type),
    )
