"""The memory that kernels write while they cost paths. A `Problem` itself is only read.

Kernels cannot allocate, so Python makes these buffers once. Each holds the result of the last call that
writes it, and the next such call overwrites it.
"""

from typing import Annotated

from evrp_cli.search.kernel.structs import Array, Floats, Ints, IntTable, Sites, SiteTable, Struct, record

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
    departure: float  # of the path that was driven last
    shift_h: float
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
    rests="i8",  # how many of its stops are well placed to be a break
)

# A position in the order being labelled, with bounds on the rest that hold wherever the stops go.
REMAINDER = record(
    cargo="f8", cost="f8", energy="f8", hours="f8", arrive_by="f8", charged_by="f8", detour="f8", driving="f8"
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
SCHEDULE = record(
    key="i8", cost="f8", departure="f8", careful="?", amounts=f"{REMEMBERED_AMOUNTS}f8",
    breaks="u4",  # as `packed_breaks` gives them
)  # fmt: skip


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
    excess: float  # hours past hard windows, the longest shift and the times for breaks
    busy: float  # hours of free road and service
    hours: Floats  # of the legs on the free road, by the position that they lead to
    charges: Annotated[Array, CHARGE, 1]
    charge_count: int
    line: Line
    totals: Floats  # candidates for the kWh bought up to some stop
    total_costs: Floats
    total_before: IntTable
    remembered: Annotated[Array, SCHEDULE, 1]


# A route up to some position with a choice of breaks, for departures from `first` to `last`. Leaving at d,
# its clock is max(clock, d + hours), and its spell began at max(rested, d + rested_hours).
BREAK_LABEL = record(
    first="f8", last="f8", clock="f8", hours="f8", rested="f8", rested_hours="f8", driven="f8", penalty="f8",
    # Where earliness is priced, the same without its last break, until that turns out to be needed.
    unrested_clock="f8", unrested_since="f8", unrested_driven="f8", is_unneeded="?",
    count="i4",
    newest="i4",  # its last break's row in `history`, or -1
)  # fmt: skip
TAKEN = record(at="i4", sides="i4", earlier="i4")

# A position of the path: the stay there without a break, and after it the hours of free road and stays, the
# hours of free road alone, the earliest end that windows allow, and the fewest breaks.
AHEAD = record(stay="f8", busy="f8", driving="f8", end="f8", breaks="i8")


class BreakChoice(Struct):
    """The breaks of the path being scheduled. day/spells.py says what a spell is."""

    sides: Ints  # by position: ON_ARRIVING, AFTER_WORK, both or neither
    prices_earliness: bool  # in the labelling, which must then see that each break is needed
    limited: bool  # whether a spell that is too long counts as excess
    # The spell under way in `time_cost`, with the rates of its figures along the line.
    began: float
    began_rate: float
    driven: float
    driven_rate: float
    spells: int
    overdue: int  # a bit for each spell that was clearly too long
    excess: float
    slope: float

    labels: Annotated[Array, BREAK_LABEL, 2]  # at two positions in turn
    history: Annotated[Array, TAKEN, 1]
    ahead: Annotated[Array, AHEAD, 1]
    # The best schedule so far.
    best_cost: float
    best_departure: float
    best_sides: Ints
    best_amounts: Floats
