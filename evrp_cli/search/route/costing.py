"""The cost of a path driven as written: the compiled twin of the evaluator's costing."""

from evrp_cli.search.arrays.problem import (
    PARTIAL,
    Problem,
    cargo_after,
    earliest_departure,
    first_cargo,
    is_charger,
    leg_energy,
    leg_hours,
)
from evrp_cli.search.kernel.compiling import kernel
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.route.segments import departure, usual_pay, window_cost

# Partial amounts are sums of leg energies, so the battery may miss zero by rounding.
AMOUNT_ROUNDING = 1e-9


@kernel
def drive(p: Problem, vehicle_type: int, path: Array, end: int) -> tuple[float, float]:
    """The path's cost, feasible or not, and its excess: the sum of what it takes beyond its limits.

    The payload is left out: the searches put their own prices on overload.

    Under the partial policy `p.scratch.stops` gives the amounts, and gets the battery level at each arrival.
    """
    vehicle = p.vehicle_types[vehicle_type]
    cargo = first_cargo(p, path, end)
    p.scratch.work += end
    excess = 0.0
    clock = start = earliest_departure(p)
    km = consumed = used = penalty = 0.0
    stop = 0
    for at in range(1, end + 1):
        origin, target = path[at - 1], path[at]
        site = p.sites[target]
        leg_km, hours = p.km[origin, target], leg_hours(p, origin, target)
        energy = leg_energy(p, vehicle, target, leg_km, hours, cargo)
        km += leg_km
        consumed += energy
        used += energy
        clock += hours
        cargo = cargo_after(p, cargo, path, at)
        excess += max(0.0, clock - site.due)
        penalty += window_cost(p, site, clock)
        clock = departure(site, clock)
        if is_charger(p, target):
            excess += max(0.0, used - vehicle.usable_kwh - AMOUNT_ROUNDING)
            amount = used
            if vehicle.policy == PARTIAL:
                p.scratch.stops[stop].level = vehicle.usable_kwh - used
                amount = p.scratch.stops[stop].amount
                stop += 1
            charger = p.chargers[vehicle_type, target]
            clock += charger.fixed_h + charger.h_per_kwh * amount
            used -= amount
    if vehicle.policy == PARTIAL:
        p.scratch.stops[stop].level = vehicle.usable_kwh - used
    excess = excess + max(0.0, used - vehicle.usable_kwh - AMOUNT_ROUNDING) + max(0.0, km - vehicle.max_km)
    p.scratch.departure, p.scratch.shift_h = start, clock - start
    running = vehicle.cost_per_km * km + vehicle.energy_cost * consumed + usual_pay(vehicle, clock - start)
    return vehicle.fixed_cost + running + penalty, excess
