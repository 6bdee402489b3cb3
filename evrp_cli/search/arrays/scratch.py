"""The memory that kernels write while they cost paths. A `Problem` itself is only read.

Kernels cannot allocate, so Python makes these buffers once. Each holds the result of the last call that
writes it, and the next such call overwrites it.
"""

from typing import Annotated

from evrp_cli.search.kernel.structs import Array, Floats, IntTable, Sites, SiteTable, Struct, record

# A charging stop of the path being costed under the partial policy.
STOP = record(amount="f8", h_per_kwh="f8", spare="f8", level="f8")

# The start, a stop or the end of the path being checked for needless stops, were the battery filled at each.
# Energy is counted from the start: the path has `consumed` so much here, and can go on until it is `reach`.
FILL = record(
    at="i8", consumed="f8", reach="f8", premium="f8", fee="f8", least="f8",
    kwh_in="f8", cargo_in="f8", kwh_out="f8", cargo_out="f8",
)  # fmt: skip


class Scratch(Struct):
    """The paths that kernels hand to each other."""

    work: int  # legs costed since the count was last cleared
    order: Sites  # customers and reloads, waiting for their charging stops
    path: Sites
    path_end: int
    stops: Annotated[Array, STOP, 1]
    fills: Annotated[Array, FILL, 1]


class Loading(Struct):
    """What `load_trips` found on a path."""

    overload: float
    earliest_departure: float  # once the depot is open and the first trip's goods are released
    cargoes: Floats  # on leaving each position
    releases: Floats  # at the position where each trip starts


# A partial route in the labelling of charging stops. `used` and `spare` are those of a `Front`, and `chain`
# counts the stops since its last customer.
LABEL = record(
    cost="f8", km="f8", clock="f8", used="f8", spare="f8", since_stop="f8", must_use="f8",
    site="u4", parent="i4", chain="i4",
)  # fmt: skip

# The last stop could have added `spare` kWh more, each at `premium` and `h_per_kwh`; the first `idle` hours
# of that would only have shortened a wait. `paid` is the least length of the shift so far.
DAY_LABEL = record(
    **{name: LABEL[name].str for name in LABEL.names or ()},
    paid="f8",
    idle="f8",
    h_per_kwh="f8",
    premium="f8",
)

# A position in the order being labelled, with bounds on the rest that hold wherever the stops go.
REMAINDER = record(
    cargo="f8", cost="f8", energy="f8", hours="f8", arrive_by="f8", charged_by="f8", detour="f8"
)  # fmt: skip

# A remembered placement of stops. If none was found, `cost` is the bound under which there is none.
PLACEMENT = record(key="i8", cost="f8", stops="i4", found="?", deep="?")
REMEMBERED_STOPS = 8

FRONTIER_WIDTH = 512

# A row of `leg_chargers`: a tag that names its leg, then chargers by rising detour, ended by 0 unless full.
LEG_ROW = 8


class StopLabels(Struct):
    """The labelling that places charging stops, and its tables of earlier results."""

    labels: Annotated[Array, LABEL, 1]
    label_count: int
    frontier: SiteTable  # two rows of label numbers: those being extended, and those that have arrived
    remainders: Annotated[Array, REMAINDER, 1]
    trial: Sites  # the path of a finished label
    deep_allowance: int  # comparisons of labels that are left for trying every charger
    leg_chargers: SiteTable
    leg_detours: Floats
    placements: Annotated[Array, PLACEMENT, 1]
    placed_stops: SiteTable


class DayStopLabels(StopLabels):
    labels: Annotated[Array, DAY_LABEL, 1]


# A charging stop of the path being scheduled; one more stands for the return.
CHARGE = record(
    site="u4",
    role="i4",  # in the line search
    consumed="f8",  # since the depot
    amount="f8",
    rate="f8",  # at which the amount changes along the line
    origin="f8",  # the amount where the line starts
    kept="f8",  # and at its best point
)

# A remembered schedule.
REMEMBERED_AMOUNTS = 4
SCHEDULE = record(key="i8", cost="f8", departure="f8", careful="?", amounts=f"{REMEMBERED_AMOUNTS}f8")


class Line(Struct):
    """A line search over schedules: what moves, and what lies just ahead."""

    departure_moves: bool
    departure_rate: float
    slope: float  # of the cost
    step: float  # to the next breakpoint of the cost, or the end of the line
    floor: float  # no later departure costs less
    slack: float  # hours waited, early, late, held up or reloading: with none, the clock makes no difference


class Schedule(Struct):
    """The departure and the charging amounts of the path being scheduled, and the means of choosing them."""

    careful: bool  # set by the caller: search all of each line, and not only downhill
    departure: float  # the caller may put a guess here first
    excess: float  # hours past hard windows and the longest shift
    hours: Floats  # of the legs on the free road, by the position that they lead to
    charges: Annotated[Array, CHARGE, 1]
    charge_count: int
    line: Line
    totals: Floats  # candidates for the kWh bought up to some stop
    total_costs: Floats
    total_before: IntTable
    remembered: Annotated[Array, SCHEDULE, 1]
