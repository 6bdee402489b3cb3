"""The best departure and amounts for a path that has been measured, with any breaks as they stand."""

from evrp_cli.search.arrays.day_problem import (
    BreakProblem,
    DayProblem,
    DayRoundProblem,
    charging_hours,
    last_departure,
)
from evrp_cli.search.arrays.problem import (
    NEVER,
    PARTIAL,
    earliest_departure,
    is_charger,
    is_reload,
)
from evrp_cli.search.day.lines import improve_amounts, improve_departure
from evrp_cli.search.day.purchases import cheapest_purchases, fill_up
from evrp_cli.search.day.reloading import reload_stay, use_reloading_time
from evrp_cli.search.day.spells import ON_ARRIVING, hours_of_breaks
from evrp_cli.search.day.timing import time_cost
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.segments import after_driving, service_start

_ROUNDING = 1e-9


@inlined
def chooses_amounts(p: DayProblem, vehicle_type: int) -> bool:
    """At a single stop, more than enough can only pay if it is cheap or passes the time."""
    vehicle = p.vehicle_types[vehicle_type]
    fewest = 0 if vehicle.has_cheaper_charger or p.early_cost_per_h > 0 else 1
    return vehicle.policy == PARTIAL and p.schedule.charge_count > fewest


@kernel
def best_schedule(p: DayProblem, vehicle_type: int, path: Array, end: int) -> float:
    """Pay, penalties and surcharges, or NEVER. The schedule goes to `p.schedule`."""
    vehicle, shift, count = p.vehicle_types[vehicle_type], p.shifts[vehicle_type], p.schedule.charge_count
    chooses = chooses_amounts(p, vehicle_type)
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
        if p.schedule.excess > 0 or p.schedule.line.slack > _ROUNDING or shift.uneven_time or not cheapest:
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
        before = 0.0  # a break that counts towards the arrival
        if isinstance(p, BreakProblem) and p.breaks.sides[at]:
            hours = hours_of_breaks(p, vehicle_type, path[at], p.breaks.sides[at])
            if path[at] <= p.customers and p.breaks.sides[at] & ON_ARRIVING:
                before = p.break_rules[vehicle_type].duration
            stay = max(stay, hours - site.service - before)
        clock = min(service_start(site, clock - site.service - stay), site.due, site.latest) - before
    return min(
        max(after_driving(p, clock, -p.schedule.hours[1]), earliest_departure(p)),
        last_departure(p, vehicle_type),
    )
