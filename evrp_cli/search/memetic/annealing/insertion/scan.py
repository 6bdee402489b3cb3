"""Offering a route's positions to a customer, where vehicles leave at once and the road is free."""

from evrp_cli.search.arrays.problem import FULL, NEVER, UNLIMITED, WHEN_NEEDED, Problem
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.memetic.annealing.insertion.places import (
    BEST,
    TRIAL,
    offer_costed,
    queue_repair,
    set_place,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.route_changes import GAIN
from evrp_cli.search.memetic.annealing.state import PlacingState, RoundState, State
from evrp_cli.search.memetic.annealing.trip_summaries import collecting_energy, has_room
from evrp_cli.search.memetic.annealing.visits import added_energy, first_in_time, fits_battery
from evrp_cli.search.route.segments import departure, service_start, usual_pay, window_cost

# The positions of a long route are ruled out so many at a time.
_LONG_ROUTE = 16
_STRETCH = 5


@inlined
def scan_positions(s: State, r: int, customer: int) -> None:
    """Offer each position that keeps the deadlines and whose least possible cost beats the best so far."""
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    cost_to_beat = without_overload(s, r, customer)
    vehicle, visits, site = p.vehicle_types[route.vehicle_type], s.visits[route.row], p.sites[customer]
    km_into, km_from = p.km_into[customer], p.km[customer]
    times_into, times_from = p.times_into[customer], p.times[customer]
    cost_per_km, km_left, scale = vehicle.empty_cost_per_km, vehicle.max_km - route.km, p.time_scale
    due, end = site.due, route.end
    demand, cost_per_km_t = site.demand, vehicle.energy_cost * vehicle.per_km_t
    by_distance, has_battery = vehicle.summaries_exact, vehicle.usable_kwh < UNLIMITED
    # A customer can move a stop of the paper's rule, and with it the times of all that follow.
    margin = s.moves.rule_margin * s.leg_cost if vehicle.policy == WHEN_NEEDED and route.stops > 0 else 0.0
    bound = best.cost + margin
    stretch = _STRETCH if end > _LONG_ROUTE and not p.removals_can_hurt else end
    last = first_in_time(visits, end, departure(site, 0.0))
    while last < end and visits[last].clock <= due:
        first, last = last, min(last + stretch, end)
        # By the triangle inequality, no leg of a stretch has a shorter detour than the stretch as a whole.
        before, after = visits[first], visits[last]
        detour = km_into[before.site] + km_from[after.site] - (after.km - before.km)
        if stretch < end and cost_per_km * detour - visits[first + 1].early_cost_after >= bound:
            continue
        for at in range(first, last):
            before, after = visits[at], visits[at + 1]
            if before.clock > due:
                break
            detour = km_into[before.site] + km_from[after.site] - before.leg_km
            arrival = before.clock + times_into[before.site] * scale
            onward = departure(site, arrival) + times_from[after.site] * scale
            least = cost_per_km * detour
            if not by_distance:
                carried = before.cargo * detour + demand * (before.km + km_into[before.site])
                delay_cost = max(after.delay_price * (onward - after.arrival), -after.early_cost_after)
                least += cost_per_km_t * carried + window_cost(p, site, arrival) + delay_cost
            # One branch for all four tests: most of a scan's time goes on branches that are guessed wrong.
            lateness = max(arrival - due, onward - after.arrive_by)
            if max(lateness, max(least - bound + GAIN, detour - km_left)) > 0:
                continue
            if isinstance(s, RoundState) and not has_room(s, route, at, customer):
                continue
            if uniform(s.rng) >= s.moves.blink_chance:
                if by_distance and not has_battery:
                    set_place(best, least, r, at, 0)
                else:
                    _offer(s, r, at, customer, detour, margin)
                bound = best.cost + margin
    with_overload(s, cost_to_beat)


@inlined
def _offer(s: State, r: int, at: int, customer: int, detour: float, margin: float) -> None:
    """Add load, priced time and the battery to a position's tests."""
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    vehicle, visits, site = p.vehicle_types[route.vehicle_type], s.visits[route.row], p.sites[customer]
    before, after = visits[at], visits[at + 1]
    hours_in = p.times_into[customer, before.site] * p.time_scale
    hours_out = p.times[customer, after.site] * p.time_scale
    energy = added_energy(p, vehicle, visits, at, customer)
    # Summaries do not know how the stops' places and durations will change, so their cost is an estimate.
    estimated = route.stops > 0 and not vehicle.summaries_exact
    if isinstance(s, RoundState):
        collecting = collecting_energy(s, route, at, customer)
        energy = energy + collecting
        estimated = estimated or (collecting > 0 and vehicle.usable_kwh < UNLIMITED)
    cost = vehicle.cost_per_km * detour + vehicle.energy_cost * energy
    bound = best.cost + margin
    if vehicle.prices_time:
        arrival = before.clock + hours_in
        cost += window_cost(p, site, arrival)
        delay = departure(site, arrival) + hours_out - before.clock - before.leg_hours
        cost += _delay_cost(p, route, visits, at + 1, delay, bound - cost)
    if cost >= bound:
        return
    if vehicle.policy == WHEN_NEEDED:
        estimated = estimated or route.energy + energy + vehicle.margin > vehicle.usable_kwh
    elif not fits_battery(p, vehicle, visits, at, customer):
        if isinstance(s, PlacingState) and vehicle.policy >= FULL:
            queue_repair(s, cost + s.overload_at_stake, detour, r, at)
        return
    set_place(s.places[TRIAL] if estimated else best, cost, r, at, 0)
    if estimated:
        offer_costed(s, customer)


@inlined
def _delay_cost(p: Problem, route: Record, visits: Array, first: int, delay: float, limit: float) -> float:
    """What a delay from this position on adds in penalties and pay; NEVER once it must reach the limit."""
    cost = 0.0
    for at in range(first, route.end):
        visit = visits[at]
        if cost - visit.early_cost_after >= limit:
            return NEVER
        site, arrival = p.sites[visit.site], visit.arrival
        cost += window_cost(p, site, arrival + delay) - window_cost(p, site, arrival)
        delay = service_start(site, arrival + delay) - service_start(site, arrival)
        if delay == 0:
            break
    return cost + usual_pay(p.vehicle_types[route.vehicle_type], delay)
