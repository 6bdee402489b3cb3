"""The working solution of the memetic search, and its memory."""

from typing import Annotated

import numpy as np

from evrp_cli.search.kernel.rng import Rng, seeded
from evrp_cli.search.kernel.structs import Array, Floats, FloatTable, Ints, Sites, SiteTable, Struct, record
from evrp_cli.search.memetic.parameters import Parameters
from evrp_cli.search.route.day.day_problem import DayProblem, DayRoundProblem
from evrp_cli.search.route.packing import path_capacity, table_size
from evrp_cli.search.route.problem import UNLIMITED, Problem, RoundProblem

NEIGHBOURS = 100
_MOST_VISITS = 2**21  # routes x their length; most of it is never touched and so never takes memory
_POOLED_LENGTH = 128

# A position in a route. The front is on leaving the site and the back on arriving (see route/summaries.py).
VISIT = record(
    site="u4",
    leg_km="f8",  # to the next site
    clock="f8",
    arrive_by="f8",
    relief="f8",  # the early cost from here on: the most that a delay could save
    cargo="f8",  # on leaving
    km="f8",  # since the trip began
    arrival="f8",
    used="f8",
    spare="f8",
    charged_by="f8",
    used_max="f8",
    h_per_kwh="f8",
    km_since_stop="f8",
    leg_hours="f8",
    leg_energy="f8",
)

ROUTE = record(
    cost="f8",
    load="f8",
    overload="f8",
    km="f8",
    energy="f8",
    vehicle_type="i4",
    end="i4",  # the position of the return to the depot; 0 for an unused route
    stops="i4",  # charging stops
    row="i4",  # in `visits` and `paths`. Each route has two rows, so undoing a change is switching back.
    touched="i8",  # the last iteration that changed it
    ruined="i8",
    seen="i8",  # the last insertion that looked at it
)

# A route of the best solution or of the pool. `quality` is the cost of the best solution it was part of.
KEPT = record(key="i8", cost="f8", quality="f8", vehicle_type="i4", end="i4", stale="?")

# A place for a customer after position `at`, perhaps with a new stop after `stop_at` (before the customer if
# `stop_first` and both follow one position) and without the stop at `dropped`.
PLACE = record(
    cost="f8", detour="f8", route="i4", at="i4", stop="i4", stop_at="i4", dropped="i4", stop_first="?",
    splits="?",  # the new stop is a reload that the load or a release calls for
)  # fmt: skip

# A position in a scheduled route, for estimating an insertion after it (see estimates.py).
TIMING = record(
    front_hours="f8",  # from the depot until leaving here
    front_earliest="f8",
    front_latest="f8",
    back_hours="f8",  # from arriving here until the return
    back_earliest="f8",
    back_latest="f8",
    arrival="f8",
    released="f8",  # the earliest arrival that the trip's goods allow, at a trip's first stop
    stay="f8",  # hours of service or charging
    pace="f8",  # of the next leg: its hours for each hour of free road
    amount="f8",
    surcharge="f8",
    late_after="f8",  # how many customers from here on are late
    early_after="f8",  # and early, where the vehicle serves at once
    h_per_kwh="f8",  # of charging one more that is used on the next leg
    premium="f8",
    charged_before="?",  # whether that happens before the leg
)

# The rest of a scheduled route, by its row.
DAY = record(departure="f8", hours="f8", waiting="f8", surplus="f8", leeway="f8")

# The trip around a position, for a customer or a reload after it (see holds.py).
HOLD = record(
    delivery_room="f8",  # the least spare payload from the trip's start to the next site
    pickup_room="f8",  # and from here to the trip's end
    delivered="f8",
    to_deliver="f8",
    collected="f8",
    volume_delivered="f8",
    volume_left="f8",  # to deliver
    km_left="f8",  # from the next site to the trip's end
    release="f8",  # of the whole trip
    later_release="f8",  # of the goods still to be delivered
    busy="f8",  # hours of free road and service since the trip began
    leave_by="f8",  # a later start makes one of the trip's customers so far late
    own_clock="f8",  # on leaving, were there no later goods to wait for
    first="i4",  # the trip's positions
    last="i4",
)


class Moves(Struct):
    """How an iteration ruins and recreates."""

    mean_removed: float
    longest_string: float
    split_chance: float  # that a string keeps some customers in its middle
    blink_chance: float  # that an insertion overlooks a place
    exchange_chance: float  # that routes swap tails, or one turns a stretch round, before the ruin
    dissolve_chance: float  # that a whole route is removed
    open_chance: float  # that the first customer gets a new route
    retype_chance: float  # that a route changes its vehicle type
    thorough_chance: float  # that insertions place all of a route's stops anew
    near_absent_chance: float  # that the ruin is centred near an absent customer
    positions_tried: int  # per insertion, in the nearest routes
    far_limit: (
        float  # the other routes are scanned too if those had no place and this many legs' cost is at stake
    )
    repairs_tried: int  # places that fail on the battery and are tried with another stop
    places_costed: int  # where routes are scheduled: the most places that one insertion costs in full
    estimate_margin: float  # in legs: how much an estimate may overstate a place
    polish_margin: float  # in legs: how much placing all stops anew might save
    shrink_chance: float  # that ruined routes get the smallest vehicles that fit before they are refilled
    upsize_chance: float  # that insertions may give a full route a larger vehicle
    trip_chance: float  # that a trip moves to another vehicle
    reload_chance: float  # that a reload is added, moved or dropped
    merge_chance: float  # that a ruined trip joins its neighbour if it can


class State(Struct):
    problem: Problem
    rng: Rng
    moves: Moves
    neighbours: SiteTable  # by customer: itself, then the nearest others
    alone: FloatTable  # by vehicle type and customer: the cost of a route to it alone; negative until known

    routes: Annotated[Array, ROUTE, 1]
    visits: Annotated[Array, VISIT, 2]
    paths: SiteTable
    route_of: Ints  # by customer; -1 if absent
    route_top: int  # no route from here on is in use
    vehicles_by_type: Ints
    vehicles: int
    vehicle_limit: int
    fewest_vehicles_first: bool
    cost: float
    absent: Sites
    absent_count: int
    absence_cost: Floats  # by customer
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


class DayState(State):
    problem: DayProblem
    timings: Annotated[Array, TIMING, 2]  # like `visits`
    days: Annotated[Array, DAY, 1]
    shortlist: Annotated[Array, PLACE, 1]  # the places with the lowest estimates, in order
    shortlisted: int
    threshold: float  # a higher estimate is not worth costing
    hour_cost: float  # what an estimate charges for an hour past a hard limit


class RoundState(State):
    problem: RoundProblem
    holds: Annotated[
        Array, HOLD, 2
    ]  # like `visits`; kept only where loads are not simple, or there are trips
    vehicles_by_model: Ints
    ruined_in: Ints  # by customer: the last iteration that took a string from its trip


class DayRoundState(DayState, RoundState):
    problem: DayRoundProblem


_STATES: dict[type, type[State]] = {
    Problem: State,
    DayProblem: DayState,
    RoundProblem: RoundState,
    DayRoundProblem: DayRoundState,
}


def new_state(p: Problem, parameters: Parameters, seed: int) -> State:
    n = p.customers
    moves = Moves(**{name: getattr(parameters, name) for name in Moves.__annotations__})
    counts = p.model_counts if isinstance(p, RoundProblem) else p.vehicle_types["count"]
    routes = max(1, min(p.max_vehicles, int(counts.sum())))
    length = min(path_capacity(_most_customers_per_route(p), p), max(_MOST_VISITS // routes, 64))
    pool = table_size(64 * n * n, 2**16)
    s = _STATES[type(p)](
        problem=p,
        rng=seeded(seed),
        moves=moves,
        leg_cost=1.0,
        neighbours=_neighbours(p),
        alone=np.full((len(p.vehicle_types), n + 1), -1.0),
        routes=np.zeros(routes, ROUTE),
        visits=np.zeros((2 * routes, length), VISIT),
        paths=np.zeros((2 * routes, length), np.uint32),
        route_of=np.full(len(p.sites), -1),
        vehicles_by_type=np.zeros(len(p.vehicle_types), np.int64),
        vehicle_limit=routes,
        absent=np.zeros(n + 1, np.uint32),
        absence_cost=np.zeros(n + 1),
        touched=np.zeros(routes, np.int64),
        tried=np.zeros(routes, np.int64),
        before=np.zeros(routes, ROUTE),
        removed=np.zeros(n + 1, np.uint32),
        sort_keys=np.zeros(n + 1),
        places=np.zeros(2 + moves.repairs_tried, PLACE),
        spare_path=np.zeros(len(p.path), np.uint32),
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
        s.holds, s.ruined_in = np.zeros(s.visits.shape, HOLD), np.zeros(len(p.sites), np.int64)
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
        p.sites["due"][0] - p.opening, p.shifts["longest"].max() if isinstance(p, DayProblem) else UNLIMITED
    )
    by_time = np.searchsorted(np.sort(customers["service"]).cumsum(), day, "right")
    return int(min(by_load, by_time, p.customers - 1)) + 1


def _neighbours(p: Problem) -> Array:
    n = p.customers
    count = min(n, NEIGHBOURS)
    neighbours = np.zeros((n + 1, count), np.uint32)
    for first in range(1, n + 1, 256):
        rows = np.arange(first, min(first + 256, n + 1))
        km = np.minimum(np.minimum(p.km[rows, 1 : n + 1], p.km_into[rows, 1 : n + 1]), UNLIMITED)
        km[np.arange(len(rows)), rows - 1] = -1
        # Ties go by how far apart the numbers are, or customers at one spot would all share a few neighbours.
        km += np.abs(rows[:, None] - np.arange(1, n + 1)) * 1e-11
        nearest = np.sort(np.argpartition(km, count - 1, axis=1)[:, :count], axis=1)
        by_distance = np.argsort(np.take_along_axis(km, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, by_distance, axis=1) + 1
    return neighbours
