"""An instance and a fleet as kernels see them.

`vehicle_type` is a number, and `vehicle` is that row of `p.vehicle_types`.

Sites are numbered: 0 the depot, 1..customers the customers, then the chargers. The depot appears again among
the chargers if vehicles may charge there. A path is an array of site numbers with 0 at positions 0 and `end`.
A `RoundProblem` has further sites, and puts its own at a path's ends.
"""

from typing import Annotated

import numpy as np

from evrp_cli.search.arrays.scratch import Loading, Scratch, StopLabels
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import (
    Array,
    Floats,
    FloatTable,
    Ints,
    Record,
    SiteTable,
    Struct,
    record,
)

# Finite stand-ins for infinity, so that a zero price or rate times one of them is zero and not NaN.
UNLIMITED = 1e15
NO_ROAD = 1e16
NEVER = 1e30

# Added to limits. Well inside the evaluator's tolerance, so that what a kernel accepts the evaluator accepts.
SLACK = 1e-8

# Kernels cannot be interrupted, so they hand back control after this much work: about a tenth of a second.
WORK_SLICE = 4_000_000

NO_CHARGING, WHEN_NEEDED, FULL, PARTIAL = range(4)

SITE = record(
    demand="f8",
    service="f8",
    ready="f8",  # a vehicle waits until then
    due="f8",  # a later arrival is infeasible
    earliest="f8",  # an earlier arrival pays the early cost
    latest="f8",  # a later arrival pays the late cost
)

# A vehicle type. Energy is in kWh or litres.
VEHICLE_TYPE = record(
    payload="f8",
    max_km="f8",
    usable_kwh="f8",
    start_used="f8",  # kWh missing from the battery on leaving
    headroom="f8",  # kWh that no stop fills
    fixed_cost="f8",
    cost_per_km="f8",
    energy_cost="f8",  # carbon included
    driver_cost_per_h="f8",
    min_paid_h="f8",
    overtime_after_h="f8",
    overtime_extra="f8",  # what such an hour costs beyond a usual one
    empty_cost_per_km="f8",  # the least that a km can cost, energy included
    per_km="f8",
    per_km_t="f8",
    per_km_speed2="f8",  # zero when all legs have one speed: the drag is then part of per_km
    h_per_kwh="f8",  # at the fastest charger
    kw="f8",  # its inverse
    margin="f8",  # when-needed: the most energy from any customer to its nearest charger
    count="i8",
    policy="i8",
    family="i4",  # shared by types that differ only in payload and in costs by day and distance; else 0
    prices_time="?",  # by the driver's pay or a soft window
    summaries_exact="?",  # cost depends on distance alone, and fronts and backs decide feasibility
    has_cheaper_charger="?",  # than the vehicle's own price, so a stop may pay without being needed
)

CHARGER = record(fixed_h="f8", h_per_kwh="f8", usable="?")


class Problem(Struct):
    """Kernels only read this. What they write is in the structs of scratch.py, to which it points."""

    customers: int
    depot_charger: int  # the depot's number as a charger, or 0
    max_vehicles: int
    sites: Annotated[Array, SITE, 1]
    vehicle_types: Annotated[Array, VEHICLE_TYPE, 1]
    chargers: Annotated[Array, CHARGER, 2]  # by vehicle type and site
    nearest_charger: SiteTable  # by vehicle type and site
    km: FloatTable
    km_into: FloatTable  # km transposed, to read all the legs into one site from one row
    times: FloatTable  # times x time_scale is hours; with one speed it is the km table itself
    times_into: FloatTable
    time_scale: float
    parking: Floats  # by site: the part of a leg's time into it that is not spent on the road
    courier_costs: Floats  # by site, carbon included; NEVER where our own vehicles must serve it
    has_couriers: bool
    opening: float  # of the depot that opens first
    early_cost_per_h: float
    late_cost_per_h: float
    waits: bool
    has_deadlines: bool
    has_windows: bool
    removals_can_hurt: (
        bool  # by matrices, parking, breaks or `when-needed`, a route without a customer may be worse
    )
    places_stops: bool  # some vehicle type has the full or the partial policy
    resizes: bool  # some vehicle types make a family
    exhaustive: bool  # few enough customers to do without bounds that assume the triangle inequality
    tries_every_charger: bool  # and few enough chargers

    scratch: Scratch
    labelling: StopLabels


class PlacingProblem(Problem):
    """Charging stops may be the search's choice. Without that, a third of the code need not be compiled."""


# The rest of a vehicle type where routes are rounds.
ROUND = record(
    opening="f8",
    closing="f8",
    volume="f8",
    reload_h="f8",
    plug_h="f8",  # of a reload that charges: the time before energy flows
    start="u4",
    finish="u4",
    reload="u4",  # 0 if it makes one trip
    depot_charger="u4",  # its own depot's number as a charger, or 0
    model="i8",  # the instance's vehicle type, whose count all its depots share
)

# The rest of a customer.
ORDER = record(pickup="f8", volume="f8", release="f8", depot_km="f8")


class RoundProblem(PlacingProblem):
    """Routes with depots, open ends, trips and loads.

    A vehicle type here is one of the instance's at one depot. After the chargers come the reloads, first
    those that charge, then the depots, and last the open ends, which are no distance from anywhere. Depots
    and open ends are there once for each set of working hours. Site 0 is in no path, and has the widest
    hours of any end.
    """

    rounds: Annotated[Array, ROUND, 1]  # by vehicle type
    model_counts: Ints
    orders: Annotated[Array, ORDER, 1]  # by site
    allowed: Annotated[Array, np.bool_, 2]  # by vehicle type and site
    first_reload: int
    charger_end: int
    first_terminal: int
    first_open_end: int
    simple_loads: bool  # a route's load is the sum of its demands, and nothing else limits it
    has_trips: bool  # reloads or release times

    loading: Loading


@inlined
def is_charger(p: Problem, site: int) -> bool:
    if isinstance(p, RoundProblem):
        return (site > p.customers) & (site < p.charger_end)
    return site > p.customers


@inlined
def is_overworked(p: Problem, slices: int) -> bool:
    """On a very long route, one step could take many seconds. It stops with what it has found by then."""
    return p.scratch.work > slices * WORK_SLICE and not p.exhaustive


@inlined
def is_reload(p: RoundProblem, site: int) -> bool:
    return (site >= p.first_reload) & (site < p.first_terminal)


@inlined
def is_open_end(p: RoundProblem, site: int) -> bool:
    return site >= p.first_open_end


@inlined
def leg_hours(p: Problem, origin: int, target: int) -> float:
    """Driving time on the free road."""
    return p.times[origin, target] * p.time_scale


@inlined
def leg_energy(p: Problem, vehicle: Record, target: int, km: float, hours: float, cargo: float) -> float:
    rate = vehicle.per_km + vehicle.per_km_t * cargo
    if vehicle.per_km_speed2 > 0 and hours > p.parking[target]:
        speed = km / (hours - p.parking[target])
        rate += vehicle.per_km_speed2 * speed * speed
    return km * rate


@inlined
def energy_between(p: Problem, vehicle: Record, origin: int, target: int, cargo: float) -> float:
    return leg_energy(p, vehicle, target, p.km[origin, target], leg_hours(p, origin, target), cargo)


@inlined
def path_load(p: Problem, path: Array, end: int) -> float:
    load = 0.0
    for at in range(1, end):
        load += p.sites[path[at]].demand
    return load


@inlined
def earliest_departure(p: Problem) -> float:
    """Of the path in hand. In a `RoundProblem`, this and the cargoes below need `load_trips` first."""
    if isinstance(p, RoundProblem):
        return p.loading.earliest_departure
    return p.opening


@inlined
def first_cargo(p: Problem, path: Array, end: int) -> float:
    if isinstance(p, RoundProblem):
        return p.loading.cargoes[0]
    return path_load(p, path, end)


@inlined
def cargo_after(p: Problem, cargo: float, path: Array, at: int) -> float:
    """On leaving this position, given the cargo on arriving."""
    if isinstance(p, RoundProblem):
        return p.loading.cargoes[at]
    return cargo - p.sites[path[at]].demand
