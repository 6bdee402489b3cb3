"""A problem whose routes must be scheduled to be costed.

A `level` is the energy in the battery above its reserve. In the tables inherited from `Problem`, roads are
free and each charger is as fast as the start of its curve, so summaries and bounds are optimistic.
"""

from typing import Annotated

from evrp_cli.search.arrays.problem import PlacingProblem, RoundProblem
from evrp_cli.search.arrays.scratch import BreakChoice, DayStopLabels, Schedule
from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array, Record, record

# The rest of a vehicle type.
SHIFT = record(
    max_hours="f8",
    excess_cost="f8",  # for each hour past a hard limit: more than any schedule could save by it
    least_bargain_kwh="f8",
    own_price="f8",  # of a kWh consumed, without carbon
    least_premium="f8",
    least_h_per_kwh="f8",  # none, where it can charge while it reloads
    chooses_departure="?",
    separable="?",  # what a stop costs does not depend on when it is made
    segments_exact="?",  # no battery, soft window or congestion: duration segments give the cost
    counts_duration="?",  # the length of the shift is paid or limited
    uneven_time="?",  # an hour's cost depends on the shift's length, or on whether it is in a break
)

TARIFF = record(premium="f8", fee="f8")

# A charging curve up to `level`. From empty to a level in this step takes offset_h + h_per_kwh x level.
CURVE_STEP = record(level="f8", h_per_kwh="f8", offset_h="f8")

# Periods cover the whole day. `free_h` is the free-road time that can be driven from 0:00 until `start`.
PERIOD = record(start="f8", free_h="f8", share="f8", pace="f8")


# A vehicle type's breaks. Without a rule, its duration is 0 and its limits are UNLIMITED.
BREAK_RULE = record(duration="f8", most_work="f8", most_driving="f8")


class DayProblem(PlacingProblem):
    shifts: Annotated[Array, SHIFT, 1]  # by vehicle type
    tariffs: Annotated[Array, TARIFF, 2]  # by vehicle type and site
    curves: Annotated[Array, CURVE_STEP, 3]  # likewise
    periods: Annotated[Array, PERIOD, 1]
    congested: bool
    has_waits: bool
    last_departure: float

    labelling: DayStopLabels
    schedule: Schedule


class DayRoundProblem(DayProblem, RoundProblem):
    """Reloads and release times need this, since they are part of a schedule."""


class BreakProblem(DayProblem):
    """Some vehicle type has a break rule, so its breaks are part of a schedule."""

    break_rules: Annotated[Array, BREAK_RULE, 1]  # by vehicle type
    breaks: BreakChoice


class BreakRoundProblem(BreakProblem, DayRoundProblem):
    """Every rule."""


@inlined
def last_departure(p: DayProblem, vehicle_type: int) -> float:
    """The last that is worth trying: after it no window opens and no congestion changes."""
    if isinstance(p, RoundProblem):
        return min(p.last_departure, p.rounds[vehicle_type].closing)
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
