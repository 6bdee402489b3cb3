"""Offering a route's positions to a customer, where vehicles leave at once and the road is free."""

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Array, Record
from evrp_cli.search.memetic.annealing.holds import collecting_energy, has_room
from evrp_cli.search.memetic.annealing.insertion.places import (
    BEST,
    TRIAL,
    describe,
    offer_costed,
    queue_repair,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.route_changes import GAIN
from evrp_cli.search.memetic.annealing.state import PlacingState, RoundState, State
from evrp_cli.search.memetic.annealing.visits import added_energy, first_in_time, fits_battery
from evrp_cli.search.route.problem import FULL, NEVER, UNLIMITED, WHEN_NEEDED, Problem, window_cost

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
    due, ready, service, end = site.due, site.ready, site.service, route.end
    demand, cost_per_km_t = site.demand, vehicle.energy_cost * vehicle.per_km_t
    plain, settled = vehicle.plain, vehicle.plain and vehicle.usable_kwh == UNLIMITED
    # A customer can move a stop of the paper's rule, and with it the times of all that follow.
    margin = s.moves.rule_margin * s.leg_cost if vehicle.policy == WHEN_NEEDED and route.stops > 0 else 0.0
    bound = best.cost + margin
    stretch = _STRETCH if end > _LONG_ROUTE and not p.has_gaps else end
    last = first_in_time(visits, end, ready + service)
    while last < end and visits[last].clock <= due:
        first, last = last, min(last + stretch, end)
        # By the triangle inequality, no leg of a stretch has a shorter detour than the stretch as a whole.
        before, after = visits[first], visits[last]
        detour = km_into[before.site] + km_from[after.site] - (after.km - before.km)
        if stretch < end and cost_per_km * detour - visits[first + 1].relief >= bound:
            continue
        for at in range(first, last):
            before, after = visits[at], visits[at + 1]
            if before.clock > due:
                break
            detour = km_into[before.site] + km_from[after.site] - before.leg_km
            arrival = before.clock + times_into[before.site] * scale
            onward = max(arrival, ready) + service + times_from[after.site] * scale
            least = cost_per_km * detour
            if not plain:
                carried = before.cargo * detour + demand * (before.km + km_into[before.site])
                delay_cost = max(after.delay_price * (onward - after.arrival), -after.relief)
                least += cost_per_km_t * carried + window_cost(p, site, arrival) + delay_cost
            # One branch for all four tests: most of a scan's time goes on branches that are guessed wrong.
            lateness = max(arrival - due, onward - after.arrive_by)
            if max(lateness, max(least - bound + GAIN, detour - km_left)) > 0:
                continue
            if isinstance(s, RoundState) and not has_room(s, route, at, customer):
                continue
            if uniform(s.rng) >= s.moves.blink_chance:
                if settled:
                    describe(best, least, r, at, 0)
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
    estimated = route.stops > 0 and not vehicle.plain
    if isinstance(s, RoundState):
        collecting = collecting_energy(s, route, at, customer)
        energy = energy + collecting
        estimated = estimated or (collecting > 0 and vehicle.usable_kwh < UNLIMITED)
    cost = vehicle.cost_per_km * detour + vehicle.energy_cost * energy
    bound = best.cost + margin
    if vehicle.timed:
        arrival = before.clock + hours_in
        cost += window_cost(p, site, arrival)
        delay = max(arrival, site.ready) + site.service + hours_out - before.clock - before.leg_hours
        cost += _delay_cost(p, route, visits, at + 1, delay, bound - cost)
    if cost >= bound:
        return
    if vehicle.policy == WHEN_NEEDED:
        estimated = estimated or route.energy + energy + vehicle.margin > vehicle.usable_kwh
    elif not fits_battery(p, vehicle, visits, at, customer):
        if isinstance(s, PlacingState) and vehicle.policy >= FULL:
            queue_repair(s, cost + s.overload_at_stake, detour, r, at)
        return
    describe(s.places[TRIAL] if estimated else best, cost, r, at, 0)
    if estimated:
        offer_costed(s, customer)


@inlined
def _delay_cost(p: Problem, route: Record, visits: Array, first: int, delay: float, limit: float) -> float:
    """What a delay from this position on adds in penalties and pay; NEVER once it must reach the limit."""
    cost = 0.0
    for at in range(first, route.end):
        visit = visits[at]
        if cost - visit.relief >= limit:
            return NEVER
        site, arrival = p.sites[visit.site], visit.arrival
        cost += window_cost(p, site, arrival + delay) - window_cost(p, site, arrival)
        delay = max(arrival + delay, site.ready) - max(arrival, site.ready)
        if delay == 0:
            break
    return cost + p.vehicle_types[route.vehicle_type].driver_cost_per_h * delay
