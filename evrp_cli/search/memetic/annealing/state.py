"""The working solution of the memetic search, and its memory."""

from typing import Annotated

import numpy as np

from evrp_cli.search.arrays.day_problem import BreakProblem, BreakRoundProblem, DayProblem, DayRoundProblem
from evrp_cli.search.arrays.neighbours import nearest_customers
from evrp_cli.search.arrays.packing import path_capacity, table_size
from evrp_cli.search.arrays.problem import UNLIMITED, PlacingProblem, Problem, RoundProblem
from evrp_cli.search.kernel.rng import Rng, seeded
from evrp_cli.search.kernel.structs import (
    Array,
    Floats,
    FloatTable,
    Ints,
    Sites,
    SiteTable,
    Struct,
    aligned_zeros,
)
from evrp_cli.search.memetic.annealing.state_records import (
    DAY,
    KEPT,
    PLACE,
    ROUTE,
    TIMING,
    TRIP_SUMMARY,
    VISIT,
)
from evrp_cli.search.memetic.parameters import Parameters
from evrp_cli.search.route.segments import pay

NEIGHBOURS = 100
_MOST_VISITS = 2**21  # routes x their length; most of it is never touched and so never takes memory
_POOLED_LENGTH = 128

# What `State.stage` may be.
TAKING_ROUTES, INSERTING, POLISHING = range(3)


class Moves(Struct):
    """How an iteration ruins and recreates. The first few are the parameters of SISR (see ruin.py)."""

    mean_removed: float
    longest_string: float
    small_chance: float  # that a ruin is small: most gains are near, and small ruins find them sooner
    small_share: float  # of both sizes
    split_chance: float  # that a string keeps some customers in its middle
    blink_chance: float  # that an insertion overlooks a place
    exchange_chance: float  # of a 2-opt* or 2-opt move before the ruin
    segment_chance: float  # of a CROSS exchange or an or-opt move instead
    reverse_chance: float  # that a route is reversed first
    dissolve_chance: float  # that a whole route is removed
    open_chance: float  # that the first customer gets a new route
    retype_chance: float  # that a route changes its vehicle type
    thorough_chance: float  # that insertions place all of a route's stops anew
    near_absent_chance: float  # that the ruin is centred near an absent customer
    absent_first_chance: float  # that this customer is inserted before those that the ruin removed
    positions_tried: int  # per insertion, in the nearest routes
    neighbours_tried: int  # the routes of further ones are scanned only while there is no place
    far_limit: float  # in legs: with no place in those and this much at stake, all routes are scanned
    repairs_tried: int  # places that fail on the battery and are tried with another stop
    places_costed: int  # where routes are scheduled: the most places that one insertion costs in full
    estimate_margin: float  # in legs: how much an estimate may overstate a place
    polish_margin: float  # in legs: how much placing all stops anew might save
    rule_margin: float  # in legs: how much a customer might save by moving a stop of the paper's rule
    shrink_chance: float  # that ruined routes get the smallest vehicles that fit before they are refilled
    upsize_chance: float  # that insertions may give a full route a larger vehicle
    trip_chance: float  # that a trip moves to another vehicle
    reload_chance: float  # that a reload is added, moved or dropped
    merge_chance: float  # that a ruined trip joins its neighbour if it can
    most_recalled: int  # orders near the ruin that are taken back from couriers
    venture_chance: float  # that many more are, and get a new route
    eager_chance: float  # that insertions overrate the couriers' prices
    most_eagerness: float
    served_seed_chance: float  # that the ruin is centred on a customer of some route


class State(Struct):
    problem: Problem
    rng: Rng
    moves: Moves
    neighbours: SiteTable  # by customer: itself, then the nearest others
    alone: FloatTable  # by vehicle type and customer: the cost of a route to it alone; negative until known
    least_alone: FloatTable  # a bound on that, by customer and vehicle type
    likeliest_type: Ints  # by customer: the type with the lowest such bound

    routes: Annotated[Array, ROUTE, 1]
    visits: Annotated[Array, VISIT, 2]
    paths: SiteTable
    route_of: Ints  # by customer; -1 if absent
    position_of: Ints  # by customer, in its route
    route_top: int  # no route from here on is in use
    vehicles_by_type: Ints
    vehicles: int
    vehicle_limit: int
    fewest_vehicles_first: bool
    cost: float
    absent: Sites
    absent_count: int
    absence_cost: Floats  # by customer
    # An order with a courier's price is never absent. Outside the routes, its price is part of `cost`.
    recalled: Sites  # those that this iteration took back from the couriers
    recalled_count: int
    eagerness: float  # an insertion may cost this many times the courier's price
    is_venture: bool
    overloaded: int  # routes
    overload_cost: float  # per tonne
    most_overload: float  # per route, as a share of the payload
    absence_step: float  # what each iteration of absence adds to it

    iteration: int
    insertion: int
    temperature: float
    leg_cost: float  # of an average leg: the scale of temperatures and margins
    thorough: bool
    upsizing: bool
    touched: Ints
    touched_count: int
    tried: Ints  # the routes that the current insertion scanned
    tried_count: int
    before: Annotated[Array, ROUTE, 1]  # the touched routes as they were
    removed: Sites
    removed_count: int
    sort_keys: Floats
    # How far `load_solution` and `recreate` have come, so that they can pause.
    stage: int
    cursor: int  # the next route or removed customer in that stage
    left_out: int
    absences: float  # what leaving those out costs
    cost_before: float
    hurried: bool  # time is up and there is no plan yet, so any feasible place will do
    places: Annotated[Array, PLACE, 1]  # the best so far, a trial, then those that need another stop
    place_count: int
    overload_at_stake: float  # the price of the overload in the route that is being looked at
    spare_path: Sites
    deadlines: Floats

    best: Annotated[Array, KEPT, 1]
    best_paths: SiteTable
    best_cost: float
    best_absent: int
    pool: Annotated[Array, KEPT, 1]
    pool_paths: SiteTable
    pool_below: float  # routes of solutions that cost less join the pool


class PlacingState(State):
    problem: PlacingProblem


class DayState(PlacingState):
    problem: DayProblem
    timings: Annotated[Array, TIMING, 2]  # like `visits`
    days: Annotated[Array, DAY, 1]
    shortlist: Annotated[Array, PLACE, 1]  # the places with the lowest estimates, in order
    shortlisted: int
    threshold: float  # a higher estimate is not worth costing
    hour_cost: float  # what an estimate charges for an hour past a hard limit


class RoundState(PlacingState):
    problem: RoundProblem
    # Like `visits`. Kept only where loads are not simple, or there are trips.
    trip_summaries: Annotated[Array, TRIP_SUMMARY, 2]
    vehicles_by_model: Ints
    ruined_in: Ints  # by customer: the last iteration that took a string from its trip


class DayRoundState(DayState, RoundState):
    problem: DayRoundProblem


class BreakState(DayState):
    problem: BreakProblem


class BreakRoundState(BreakState, DayRoundState):
    problem: BreakRoundProblem


_STATES: dict[type, type[State]] = {
    Problem: State,
    PlacingProblem: PlacingState,
    DayProblem: DayState,
    RoundProblem: RoundState,
    DayRoundProblem: DayRoundState,
    BreakProblem: BreakState,
    BreakRoundProblem: BreakRoundState,
}


def moves_of(parameters: Parameters) -> Moves:
    return Moves(**{name: getattr(parameters, name) for name in Moves.__annotations__})


def new_state(p: Problem, parameters: Parameters, seed: int) -> State:
    n = p.customers
    moves = moves_of(parameters)
    counts = p.model_counts if isinstance(p, RoundProblem) else p.vehicle_types["count"]
    routes = max(1, min(p.max_vehicles, int(counts.sum())))
    length = min(path_capacity(_most_customers_per_route(p), p), max(_MOST_VISITS // routes, 64))
    pool = table_size(64 * n * n, 2**16)
    least_alone = _least_alone(p)
    s = _STATES[type(p)](
        problem=p,
        rng=seeded(seed),
        moves=moves,
        leg_cost=1.0,
        neighbours=nearest_customers(p, NEIGHBOURS, parameters.window_weight),
        alone=np.full((len(p.vehicle_types), n + 1), -1.0),
        least_alone=least_alone,
        likeliest_type=least_alone.argmin(axis=1),
        routes=np.zeros(routes, ROUTE),
        visits=aligned_zeros((2 * routes, length), VISIT),
        paths=np.zeros((2 * routes, length), np.uint32),
        route_of=np.full(len(p.sites), -1),
        position_of=np.zeros(len(p.sites), np.int64),
        vehicles_by_type=np.zeros(len(p.vehicle_types), np.int64),
        vehicle_limit=routes,
        absent=np.zeros(n + 1, np.uint32),
        absence_cost=np.zeros(n + 1),
        recalled=np.zeros(n + 1, np.uint32),
        touched=np.zeros(routes, np.int64),
        tried=np.zeros(routes, np.int64),
        before=np.zeros(routes, ROUTE),
        removed=np.zeros(n + 1, np.uint32),
        sort_keys=np.zeros(n + 1),
        places=np.zeros(2 + moves.repairs_tried, PLACE),
        spare_path=np.zeros(len(p.scratch.path), np.uint32),
        deadlines=np.zeros(length + 1),
        best=np.zeros(routes, KEPT),
        best_paths=np.zeros((routes, length), np.uint32),
        pool=np.zeros(pool, KEPT),
        pool_paths=np.zeros((pool, min(length, _POOLED_LENGTH)), np.uint32),
    )
    if isinstance(s, DayState):
        s.timings, s.days = np.zeros(s.visits.shape, TIMING), np.zeros(len(s.visits), DAY)
        s.shortlist = np.zeros(moves.places_costed, PLACE)
    if isinstance(s, RoundState):
        s.trip_summaries, s.ruined_in = (
            np.zeros(s.visits.shape, TRIP_SUMMARY),
            np.zeros(len(p.sites), np.int64),
        )
        s.vehicles_by_model = np.zeros(len(counts), np.int64)
    return s


def most_load(p: Problem) -> float:
    """That any one vehicle delivers."""
    reloads = isinstance(p, RoundProblem) and p.rounds["reload"].any()
    return UNLIMITED if reloads else float(p.vehicle_types["payload"].max())


def _most_customers_per_route(p: Problem) -> int:
    customers = p.sites[1 : p.customers + 1]
    by_load = np.searchsorted(np.sort(customers["demand"]).cumsum(), most_load(p), "right")
    day = min(
        p.sites["due"][0] - p.opening, p.shifts["max_hours"].max() if isinstance(p, DayProblem) else UNLIMITED
    )
    by_time = np.searchsorted(np.sort(customers["service"]).cumsum(), day, "right")
    return int(min(by_load, by_time, p.customers - 1)) + 1


def _least_alone(p: Problem) -> Array:
    """The vehicle and the direct trip to each customer and back. Like the scans, it assumes no short cuts."""
    types, customers = p.vehicle_types, slice(p.customers + 1)
    if not isinstance(p, RoundProblem) or p.exhaustive:
        return np.zeros((p.customers + 1, len(types)))
    starts, ends = p.rounds["start"], p.rounds["finish"]
    km, hours = (table[starts, customers].T + table[customers, ends] for table in (p.km, p.times))
    per_km = np.where(types["has_cheaper_charger"], types["cost_per_km"], types["empty_cost_per_km"])
    wages = pay(types.view(np.recarray), hours * p.time_scale + p.sites["service"][customers, None])
    least = (types["fixed_cost"] + per_km * km + wages) * (1 - 1e-9)
    return np.ascontiguousarray(np.where(km < UNLIMITED, least, 0.0))
