"""A problem whose routes must be scheduled to be costed.

A `level` is the energy in the battery above its reserve. In the tables of the plain `Problem`, roads are free
and each charger is as fast as the start of its curve, so summaries and bounds err on the hopeful side.
"""

from typing import Annotated

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array, Floats, IntTable, Record, Struct, record
from evrp_cli.search.route.problem import LABEL, PlacingProblem, RoundProblem

# The rest of a vehicle type.
SHIFT = record(
    longest="f8",
    excess_cost="f8",  # for each hour past a hard limit: more than any schedule could save by it
    least_bargain_kwh="f8",
    own_price="f8",  # of a kWh consumed, without carbon
    least_premium="f8",
    least_h_per_kwh="f8",  # none, where it can charge while it reloads
    flexible="?",  # the departure is chosen
    separable="?",  # what a stop costs does not depend on when it is made
    settled="?",  # no battery, soft window or congestion: a route's spans give its exact cost
    spanned="?",  # the length of the shift is paid or limited
)

TARIFF = record(premium="f8", fee="f8")

# A charging curve up to `level`. From empty to a level in this step takes offset_h + h_per_kwh x level.
CURVE_STEP = record(level="f8", h_per_kwh="f8", offset_h="f8")

# Periods cover the whole day. `free_h` is the free-road time that can be driven from 0:00 until `start`.
PERIOD = record(start="f8", free_h="f8", share="f8", pace="f8")

# A charging stop of the path being scheduled; one more stands for the return.
CHARGE = record(
    site="u4",
    role="i4",  # in the line that is being searched
    consumed="f8",  # since the depot
    amount="f8",
    rate="f8",  # of the amount along that line
    origin="f8",  # the amount where the line starts
    kept="f8",  # and at its best point
)

# A remembered schedule.
REMEMBERED_AMOUNTS = 4
SCHEDULE = record(key="i8", cost="f8", departure="f8", careful="?", amounts=f"{REMEMBERED_AMOUNTS}f8")

# The last stop could have added `spare` kWh more, each at `premium` and `h_per_kwh`; the first `idle` hours
# of that would only have shortened a wait. `paid` is the least length of the shift so far.
DAY_LABEL = record(
    **{name: LABEL[name].str for name in LABEL.names or ()},
    paid="f8",
    idle="f8",
    h_per_kwh="f8",
    premium="f8",
)


class Line(Struct):
    """Where a search along a line of schedules stands, and what lies just ahead."""

    departure_moves: bool
    departure_rate: float
    slope: float  # of the cost
    step: float  # to the next corner of the cost, or the end of the line
    floor: float  # no later departure costs less
    slack: float  # hours waited, early, late, held up or reloading: with none, the clock makes no difference


class DayProblem(PlacingProblem):
    shifts: Annotated[Array, SHIFT, 1]  # by vehicle type
    tariffs: Annotated[Array, TARIFF, 2]  # by vehicle type and site
    curves: Annotated[Array, CURVE_STEP, 3]  # likewise
    periods: Annotated[Array, PERIOD, 1]
    congested: bool
    has_waits: bool
    last_departure: float

    careful: bool  # search all of each line, and not only downhill
    departure: float  # of the path costed last; before that, a guess
    hours: Floats  # of its legs on the free road, by the position that they lead to
    charges: Annotated[Array, CHARGE, 1]
    charge_count: int
    line: Line
    totals: Floats  # candidates for the kWh bought up to some stop
    total_costs: Floats
    total_before: IntTable
    schedules: Annotated[Array, SCHEDULE, 1]
    labels: Annotated[Array, DAY_LABEL, 1]


class DayRoundProblem(DayProblem, RoundProblem):
    """Reloads and release times need this, since they are part of a schedule."""


@inlined
def last_departure(p: DayProblem) -> float:
    """Of the path in hand."""
    if isinstance(p, RoundProblem):
        return min(p.last_departure, p.closing)
    return p.last_departure


@inlined
def step_at(curve: Array, level: float) -> Record:
    number = 0
    while curve[number].level < level:
        number += 1
    return curve[number]


@inlined
def hours_from_empty(curve: Array, level: float) -> float:
    step = step_at(curve, level)
    return step.offset_h + step.h_per_kwh * level


@inlined
def charging_hours(p: DayProblem, vehicle_type: int, site: int, level: float, amount: float) -> float:
    curve = p.curves[vehicle_type, site]
    filling = hours_from_empty(curve, level + amount) - hours_from_empty(curve, level)
    return p.chargers[vehicle_type, site].fixed_h + filling


@inlined
def after_driving(p: DayProblem, clock: float, hours: float) -> float:
    """The clock after so many hours of free road. Negative hours give the time of leaving."""
    if not p.congested:
        return clock + hours
    periods, number = p.periods, 0
    while periods[number + 1].start <= clock:
        number += 1
    free_h = periods[number].free_h + periods[number].share * (clock - periods[number].start) + hours
    while periods[number + 1].free_h <= free_h:
        number += 1
    while number > 0 and periods[number].free_h > free_h:
        number -= 1
    return periods[number].start + periods[number].pace * (free_h - periods[number].free_h)
