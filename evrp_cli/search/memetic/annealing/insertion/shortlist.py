"""Insertion into scheduled routes: estimate every place, and schedule only the few that promise most."""

from evrp_cli.search.arrays.problem import FULL, NEVER, PARTIAL, WHEN_NEEDED, is_reload, leg_hours
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.rng import uniform
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.estimates import ESTIMATE_SLACK, released_arrival, time_added
from evrp_cli.search.memetic.annealing.fleet import overload_added
from evrp_cli.search.memetic.annealing.insertion.places import (
    BEST,
    TRIAL,
    offer_costed,
    queue_repair,
    set_place,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.state import BreakState, DayRoundState, DayState
from evrp_cli.search.memetic.annealing.trip_summaries import collecting_energy, has_room
from evrp_cli.search.memetic.annealing.visits import added_energy, first_in_time, fits_battery
from evrp_cli.search.route.segments import departure, hourly_pay
from evrp_cli.search.route.summaries import Front


@inlined
def start_shortlist(s: DayState) -> None:
    s.shortlisted, s.threshold = 0, s.places[BEST].cost + s.moves.estimate_margin * s.leg_cost


@inlined
def shortlist_positions(s: DayState, r: int, customer: int) -> None:
    """Estimate each position in the route, unless its detour, its deadlines or its lateness rule it out."""
    p, route = s.problem, s.routes[r]
    vehicle, day, site = p.vehicle_types[route.vehicle_type], s.days[route.row], p.sites[customer]
    hours_left = p.shifts[route.vehicle_type].max_hours - day.hours + day.waiting - site.service
    if hours_left + ESTIMATE_SLACK * day.leeway < 0:
        return
    s.overload_at_stake = overload_added(s, route, customer)
    visits, timings, scale = s.visits[route.row], s.timings[route.row], p.time_scale
    km_into = p.km_into[customer]
    km_from = p.km[customer]
    times_into = p.times_into[customer]
    times_from = p.times[customer]
    pay = hourly_pay(vehicle, day.hours)
    km_left = vehicle.max_km - route.km
    anywhere = s.overload_at_stake + pay * site.service - (pay + p.early_cost_per_h) * day.waiting
    for at in range(first_in_time(visits, route.end, departure(site, 0.0)), route.end):
        before, after = visits[at], visits[at + 1]
        hours_in, hours_out = scale * times_into[before.site], scale * times_from[after.site]
        detour = km_into[before.site] + km_from[after.site] - before.leg_km
        longer = hours_in + hours_out - before.leg_hours
        least = (
            anywhere
            + vehicle.empty_cost_per_km * detour
            + pay * longer
            + s.hour_cost * max(0.0, longer - hours_left)
        )
        arrival = before.clock + hours_in
        onward = departure(site, arrival) + hours_out
        if p.late_cost_per_h > 0:
            least += p.late_cost_per_h * max(0.0, arrival - site.latest, onward - timings[at + 1].back_latest)
        if least - (0.0 if p.waits else after.early_cost_after) >= s.threshold:
            continue
        if (arrival > site.due) | (onward > after.arrive_by) | (detour > km_left):
            if before.clock > site.due:
                return
        elif uniform(s.rng) >= s.moves.blink_chance:
            _offer_estimated(s, r, at, customer, detour)


@kernel
def _offer_estimated(s: DayState, r: int, at: int, customer: int, detour: float) -> None:
    """Shortlist a position, or queue it for another stop if the battery does not allow it."""
    p, route = s.problem, s.routes[r]
    vehicle = p.vehicle_types[route.vehicle_type]
    timing = s.timings[route.row, at]
    visits = s.visits[route.row]
    energy = added_energy(p, vehicle, visits, at, customer)
    cost = vehicle.cost_per_km * detour + vehicle.energy_cost * energy + s.overload_at_stake
    if isinstance(s, DayRoundState):
        cost += _round_cost(s, route, at, customer)
        if cost >= s.threshold:
            return
    bought = max(0.0, energy - s.days[route.row].surplus)
    before = timing.h_per_kwh * bought * timing.charged_before
    cost += timing.premium * bought + time_added(
        s,
        route,
        at,
        customer,
        before,
        timing.h_per_kwh * bought - before,
        released_arrival(s, route, at, customer),
    )
    if cost >= s.threshold:
        return
    if vehicle.policy == WHEN_NEEDED or fits_battery(p, vehicle, visits, at, customer):
        set_place(s.places[TRIAL], cost, r, at, 0)
        shortlist_trial(s)
    elif vehicle.policy >= FULL:
        queue_repair(s, cost, detour, r, at)


@inlined
def _round_cost(s: DayRoundState, route: Record, at: int, customer: int) -> float:
    """The cost of the customer's pick-up, and of its release to those before it; NEVER if it cannot."""
    p = s.problem
    delay = (
        max(0.0, p.orders[customer].release - s.trip_summaries[route.row, at].leave_by)
        if p.has_trips
        else 0.0
    )
    if not has_room(s, route, at, customer) or (delay > 0 and p.late_cost_per_h == 0):
        return NEVER
    energy = collecting_energy(s, route, at, customer)
    return p.vehicle_types[route.vehicle_type].energy_cost * energy + p.late_cost_per_h * delay


@inlined
def estimate_with_stop(
    s: DayState, customer: int, detour: float, front: Front, origin: int, target: int, replaced_km: float
) -> float:
    """The cost of the trial place, whose new stop lies between two sites and follows this front."""
    p, trial = s.problem, s.places[TRIAL]
    route, stop = s.routes[trial.route], trial.stop
    vehicle_type, timings = route.vehicle_type, s.timings[route.row]
    vehicle = p.vehicle_types[vehicle_type]
    charger = p.chargers[vehicle_type, stop]
    tariff = p.tariffs[vehicle_type, stop]
    km, timing = p.km[origin, stop] + p.km_into[target, stop], timings[trial.at]
    energy = added_energy(p, vehicle, s.visits[route.row], trial.at, customer) + vehicle.per_km * (
        km - replaced_km
    )
    cost = vehicle.cost_per_km * (detour + km - replaced_km) + vehicle.energy_cost * energy + tariff.fee
    via = leg_hours(p, origin, stop) + leg_hours(p, stop, target)
    hours = charger.fixed_h + timing.pace * via * (1 - replaced_km / km if km > 0 else 0.0)
    bought = max(0.0, energy - s.days[route.row].surplus)
    h_per_kwh = charger.h_per_kwh
    premium = tariff.premium
    if trial.dropped >= 0:
        dropped = timings[trial.dropped]
        bought, hours, cost = bought + dropped.amount, hours - dropped.stay, cost - dropped.surcharge
    elif vehicle.policy == PARTIAL and route.stops > 0:
        h_per_kwh, premium = min(h_per_kwh, timing.h_per_kwh), min(premium, timing.premium)
    elif vehicle.policy != PARTIAL and timing.h_per_kwh == 0:  # no later stop is shortened by this one
        bought = max(0.0, front.used + vehicle.per_km * p.km[origin, stop] - vehicle.headroom)
    hours += h_per_kwh * bought
    if isinstance(s, DayRoundState) and is_reload(s.problem, stop):
        own = s.problem.rounds[vehicle_type]
        hours += max(own.plug_h, own.reload_h - h_per_kwh * bought)
    if isinstance(s, BreakState):  # the stop may become the break
        hours -= min(s.days[route.row].break_h, charger.fixed_h + h_per_kwh * bought)
    before, released = hours * trial.stop_first, released_arrival(s, route, trial.at, customer)
    return (
        cost
        + premium * bought
        + s.overload_at_stake
        + time_added(s, route, trial.at, customer, before, hours - before, released)
    )


@kernel
def shortlist_trial(s: DayState) -> None:
    """Keep the trial place, whose estimate is under the threshold."""
    shortlist, trial = s.shortlist, s.places[TRIAL]
    entry = min(s.shortlisted, len(shortlist) - 1)
    s.shortlisted = entry + 1
    while entry > 0 and shortlist[entry - 1].cost > trial.cost:
        shortlist[entry] = shortlist[entry - 1]
        entry -= 1
    shortlist[entry] = trial
    if s.shortlisted == len(shortlist):
        s.threshold = min(s.threshold, shortlist[len(shortlist) - 1].cost)


@kernel
def cost_shortlist(s: DayState, customer: int) -> None:
    """Offer the shortlisted places at their true cost, for as long as they may beat the best."""
    best, margin = s.places[BEST], s.moves.estimate_margin * s.leg_cost
    for place in s.shortlist[: s.shortlisted]:
        if place.cost >= best.cost + margin:
            break
        s.places[TRIAL] = place
        s.problem.schedule.departure = s.days[s.routes[place.route].row].departure
        bound = without_overload(s, place.route, customer)
        offer_costed(s, customer)
        with_overload(s, bound)
    start_shortlist(s)
