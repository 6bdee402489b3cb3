"""What the labelling knows of one vehicle type at one depot, and what a label holds.

Places are numbered: 0 is the start, then come the customers, then the chargers, and last the route's end.
"""

from typing import Annotated

from evrp_cli.search.kernel.structs import Array, Floats, FloatTable, Struct, record

PLACE = record(
    earliest="f8",
    latest="f8",  # lateness is priced from here
    closes="f8",  # and forbidden from here
    service="f8",
    release="f8",
    demand="f8",
    pickup="f8",
    volume="f8",
    units="i8",  # the demand in whole units, at least one
    home_km="f8",  # the shortest way to the end
    dual="f8",  # the customer's dual value
    allowed="?",
    bit_low="u8",  # sets of customers take two words
    bit_high="u8",
    ng_neighbours_low="u8",  # the ng-neighbourhood, a bit for each customer: whom a label remembers here
    ng_neighbours_high="u8",
    nearest="i8",  # where `when-needed` stops after this customer; 0: nowhere
    is_home="?",  # a charger at the route's own depot
    fixed_h="f8",
    h_per_kwh="f8",
    premium="f8",  # over the price at which all energy is costed
    fee="f8",
    must_be_needed="?",  # the rule against needless stops applies here
)

# The start of a route, as it leaves its last place. What depends on the rest of the route is an interval.
LABEL = record(
    cost="f8",  # reduced, and with the least cargo that is still aboard carried this far
    ng_memory_low="u8",  # the ng-memory: the customers that it may not visit next
    ng_memory_high="u8",
    first_h="f8",  # lateness is priced by this time
    last_h="f8",  # and earliness by this
    km="f8",
    room="f8",  # the most that is still to be delivered
    low_kwh="f8",
    high_kwh="f8",
    ready_kwh="f8",  # under `partial`, the charge at `first_h`; more takes longer
    owed_kwh="f8",  # to be used before the next stop, or the last stop was needless
    soonest_h="f8",  # limits are checked by the best time and distance among the labels merged into this
    least_km="f8",
    busy_h="f8",
    collected="f8",
    volume="f8",
    parent="i4",
    sibling="i4",  # the next label to compare with
    place="i2",
    origin="i2",  # the place before
    via="i2",  # a `when-needed` stop between the two
)


class RelaxedVan(Struct):
    """Every feasible route is a route of this model too, and costs no more in it."""

    places: Annotated[Array, PLACE, 1]
    customers: int
    end: int
    km: FloatTable
    hours: FloatTable
    kwh: FloatTable  # without cargo
    cost: FloatTable  # likewise
    slow_periods: FloatTable  # rows of from_h, to_h and speed_share

    capacity: int  # in units
    fewest_units: int  # that a route must deliver, since the other vehicles cannot take more
    spare: int  # units that may be left at the end; 0 where a route's load is fixed as it starts
    least_cargo: Floats  # by units left
    most_cargo: Floats
    most_stops: Floats
    payload: float
    volume: float
    max_km: float

    start_cost: float  # the fixed cost, less the duals of the vehicle rows
    cargo_cost: float  # for a tonne-km
    early_cost: float
    late_cost: float
    clock_cost: float  # for each hour from the departure to the end, where the departure is known
    departure_h: float
    last_opening_h: float
    waits: bool
    floats: bool  # the departure may be later than `departure_h`
    max_busy_h: float
    stretch: float  # the most by which congestion multiplies a difference in time

    electric: bool
    by_rule: bool
    partial: bool
    open_end: bool
    kwh_per_t_km: float
    leaving_kwh: float
    floor_kwh: float
    top_kwh: float
    fastest_h_per_kwh: float  # under `partial`
    slowing_from: FloatTable  # by place and step of its charging curve
    slowing_by: FloatTable

    later_may_dominate: bool
    low_charge_matters: bool
    loops_may_pay: bool  # coming back to a charger with no customer in between
    bans_needless_stops: bool  # there is an early cost
