"""Insertions that the battery allows only with another stop, or with the route's stops moved."""

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import (
    NEVER,
    RoundProblem,
    energy_between,
    is_charger,
    is_overworked,
    is_reload,
    leg_hours,
)
from evrp_cli.search.arrays.scratch import LEG_ROW
from evrp_cli.search.kernel.compiling import inlined, kernel
from evrp_cli.search.kernel.structs import Record
from evrp_cli.search.memetic.annealing.insertion.places import (
    ALL_STOPS_ANEW,
    BEST,
    FIRST_REPAIR,
    TRIAL,
    offer_costed,
    set_place,
    with_overload,
    without_overload,
)
from evrp_cli.search.memetic.annealing.insertion.shortlist import estimate_with_stop, shortlist_trial
from evrp_cli.search.memetic.annealing.state import DayState, State
from evrp_cli.search.memetic.annealing.visits import back_of, joins_by, loaded_front
from evrp_cli.search.route.segments import departure, latest_arrival, most_added_pay, shift_pay
from evrp_cli.search.route.summaries import Back, Front, before_leg, before_service, served, travelled
from evrp_cli.search.stops.leg_chargers import chargers_between
from evrp_cli.search.stops.stop_placement import place_stops, take_customers


@inlined
def offer_repairs(s: State, customer: int) -> None:
    """Try the places that were queued for failing on the battery."""
    for entry in range(FIRST_REPAIR, s.place_count):
        place = s.places[entry]
        bound = without_overload(s, place.route, customer)
        place.cost -= s.overload_at_stake
        if place.cost < s.places[BEST].cost:
            _offer_stop_after(s, place, customer)
            _offer_stop_before(s, place, customer)
        with_overload(s, bound)


@kernel
def _offer_stop_after(s: State, place: Record, customer: int) -> None:
    """Try a stop on each leg from the customer to the next stop, beside that stop or instead of it."""
    p, route = s.problem, s.routes[place.route]
    vehicle, visits = p.vehicle_types[route.vehicle_type], s.visits[route.row]
    at, origin, target = place.at, visits[place.at].site, customer
    cargo = visits[at].cargo + p.sites[customer].demand
    front = loaded_front(vehicle, visits[at], p.sites[customer].demand)
    while True:
        hours, energy = leg_hours(p, origin, target), energy_between(p, vehicle, origin, target, cargo)
        front = served(vehicle, travelled(vehicle, front, hours, energy), p.sites[target])
        if front.clock >= NEVER:
            return
        origin, target, cargo = target, visits[at + 1].site, visits[at].cargo
        leg_km = p.km[origin, target]
        _offer_stops(
            s, place, customer, front, origin, target, cargo, back_of(visits[at + 1]), leg_km, at, False, -1
        )
        if isinstance(p, RoundProblem) and is_reload(p, target) and is_charger(p, target):
            return
        if is_charger(p, target):
            after, both = visits[at + 2], leg_km + visits[at + 1].leg_km
            _offer_stops(
                s, place, customer, front, origin, after.site, cargo, back_of(after), both, at, False, at + 1
            )
        if at + 1 == route.end or is_charger(p, target):
            return
        at += 1


@kernel
def _offer_stop_before(s: State, place: Record, customer: int) -> None:
    """Try a stop on each leg from the last stop to the customer, beside that stop or instead of it."""
    p, route = s.problem, s.routes[place.route]
    vehicle, visits = p.vehicle_types[route.vehicle_type], s.visits[route.row]
    at, origin, target = place.at, customer, visits[place.at + 1].site
    demand, cargo = p.sites[customer].demand, visits[at].cargo
    back = back_of(visits[at + 1])
    while True:
        back = before_leg(
            back, leg_hours(p, origin, target), energy_between(p, vehicle, origin, target, cargo)
        )
        back = before_service(back, p.sites[origin], p.sites[origin].service)
        if back.arrive_by < 0 or back.used_max < 0:
            return
        origin, target, cargo = visits[at].site, origin, visits[at].cargo + demand
        leg_km, front = p.km[origin, target], loaded_front(vehicle, visits[at], demand)
        _offer_stops(s, place, customer, front, origin, target, cargo, back, leg_km, at, True, -1)
        if isinstance(p, RoundProblem) and is_reload(p, origin) and is_charger(p, origin):
            return
        if is_charger(p, origin):
            before = visits[at - 1]
            both, front = leg_km + before.leg_km, loaded_front(vehicle, before, demand)
            _offer_stops(s, place, customer, front, before.site, target, cargo, back, both, at, True, at)
        if at == 0 or is_charger(p, origin):
            return
        at -= 1


@kernel
def _offer_stops(
    s: State,
    place: Record,
    customer: int,
    front: Front,
    origin: int,
    target: int,
    cargo: float,
    back: Back,
    replaced_km: float,
    stop_at: int,
    stop_first: bool,
    dropped: int,
) -> None:
    """Offer the nearest charger that joins the front and the back. The last three are fields of a `PLACE`."""
    p, route, best = s.problem, s.routes[place.route], s.places[BEST]
    vehicle_type, vehicle = route.vehicle_type, p.vehicle_types[route.vehicle_type]
    row = p.labelling.leg_chargers[chargers_between(p, vehicle_type, origin, target)]
    for column in range(1, LEG_ROW):
        charger = row[column]
        if charger == 0:
            return
        detour = p.km[origin, charger] + p.km_into[target, charger] - replaced_km
        cost = place.cost + vehicle.empty_cost_per_km * detour
        if isinstance(s, DayState) and dropped >= 0:  # another charger may save more than its detour
            saved = s.timings[route.row, dropped]
            cost -= saved.surcharge + most_added_pay(vehicle, saved.stay)
        if cost >= best.cost or route.km + place.detour + detour > vehicle.max_km:
            return
        if joins_by(p, vehicle_type, front, origin, charger, target, cargo, back):
            trial = best if vehicle.summaries_exact else s.places[TRIAL]
            set_place(trial, cost, place.route, place.at, charger)
            trial.stop_at, trial.stop_first, trial.dropped = stop_at, stop_first, dropped
            if isinstance(s, DayState):
                trial.cost = estimate_with_stop(s, customer, place.detour, front, origin, target, replaced_km)
                if trial.cost < s.threshold:
                    shortlist_trial(s)
            elif vehicle.summaries_exact:
                return
            else:
                offer_costed(s, customer)


@kernel
def offer_with_new_stops(s: State, r: int, customer: int) -> None:
    """Try the customer at each position with the best stops for the whole route."""
    p, route, best = s.problem, s.routes[r], s.places[BEST]
    vehicle, order, site = p.vehicle_types[route.vehicle_type], p.scratch.order, p.sites[customer]
    end = take_customers(p, route.vehicle_type, s.paths[route.row], route.end)
    km, busy, arrive_by = 0.0, site.service, s.deadlines
    arrive_by[end] = p.sites[order[end]].due
    for at in range(end - 1, -1, -1):
        here = p.sites[order[at]]
        km += p.km[order[at], order[at + 1]]
        busy += leg_hours(p, order[at], order[at + 1]) + here.service
        arrive_by[at] = latest_arrival(here, leg_hours(p, order[at], order[at + 1]), arrive_by[at + 1])
        order[at + 2] = order[at + 1]
    clock = p.rounds[route.vehicle_type].opening if isinstance(p, RoundProblem) else p.opening
    for at in range(end):
        if is_overworked(p, 1):
            return
        origin, target = order[at], order[at + 2]
        order[at + 1] = customer
        arrival = clock + leg_hours(p, origin, customer)
        onward = departure(site, arrival) + leg_hours(p, customer, target)
        longer = km + p.km[origin, customer] + p.km[customer, target] - p.km[origin, target]
        least = vehicle.fixed_cost + vehicle.empty_cost_per_km * longer - route.cost
        if isinstance(p, DayProblem):
            hours = (
                busy
                + leg_hours(p, origin, customer)
                + leg_hours(p, customer, target)
                - leg_hours(p, origin, target)
            )
            least += _least_time_cost(p, route.vehicle_type, hours, longer)
        if p.exhaustive or (least < best.cost and arrival <= site.due and onward <= arrive_by[at + 1]):
            cost = place_stops(p, route.vehicle_type, end + 1, route.cost + best.cost)
            if cost < NEVER:
                set_place(best, cost - route.cost, r, at, ALL_STOPS_ANEW)
        order[at + 1] = target
        clock = departure(p.sites[target], clock + leg_hours(p, origin, target))


@inlined
def _least_time_cost(p: DayProblem, vehicle_type: int, hours: float, km: float) -> float:
    """Pay and surcharges of a route with so much driving and service, wherever it charges."""
    vehicle, shift = p.vehicle_types[vehicle_type], p.shifts[vehicle_type]
    lacking = max(0.0, vehicle.start_used + vehicle.per_km * km - vehicle.usable_kwh)
    hours += shift.least_h_per_kwh * lacking
    bought = vehicle.start_used + vehicle.per_km * km if vehicle.has_cheaper_charger else lacking
    return shift_pay(vehicle, hours) + shift.least_premium * bought if hours <= shift.max_hours else NEVER
