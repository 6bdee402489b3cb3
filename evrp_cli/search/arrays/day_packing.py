"""The arrays that a `DayProblem` has beyond those of any problem."""

from collections.abc import Mapping, Sequence

import numpy as np

from evrp_cli.model.charging import Charger
from evrp_cli.model.congestion import clock_changes
from evrp_cli.model.instance import Instance
from evrp_cli.model.route.optional_stops import LEAST_BARGAIN
from evrp_cli.model.vehicles import ElectricVehicle, Vehicle
from evrp_cli.search.arrays import day_problem as layout
from evrp_cli.search.arrays.day_problem import BreakProblem, DayProblem
from evrp_cli.search.arrays.problem import NEVER, SLACK, UNLIMITED, RoundProblem
from evrp_cli.search.arrays.scratch import (
    AHEAD,
    BREAK_LABEL,
    CHARGE,
    SCHEDULE,
    TAKEN,
    BreakChoice,
    Line,
    Schedule,
)
from evrp_cli.search.kernel.structs import Array, Record

_MOST_STOPS_CHOSEN = 32  # a path with more starts from just enough at each
_SCHEDULES = 2**17
_STEEPER = 1e4
_BREAK_LABELS = 24  # at one position


def describe_day(
    p: DayProblem, instance: Instance, vehicles: Sequence[Vehicle], available: Sequence[Mapping[int, Charger]]
) -> None:
    """`available` holds each vehicle type's chargers, numbered as kernels number them."""
    congestion = instance.travel.slow_periods
    changes = [(0.0, 0.0), *clock_changes(congestion), (NEVER, NEVER)]
    shares = [1.0, *(share for period in congestion for share in (period.speed_share, 1.0)), 1.0]
    rows = [(*change, share, 1 / share) for change, share in zip(changes, shares, strict=True)]
    p.periods, p.congested = np.array(rows, layout.PERIOD), bool(congestion)
    last_wait = max(p.sites["ready"].max(), p.orders["release"].max() if isinstance(p, RoundProblem) else 0.0)
    p.has_waits = bool(last_wait > p.opening)
    p.last_departure = max(changes[-2][0], last_wait, p.sites["earliest"].max())

    steps = 1 + max((len(charger.slowing) for found in available for charger in found.values()), default=0)
    p.shifts = np.zeros(len(vehicles), layout.SHIFT)
    p.tariffs = np.zeros(p.chargers.shape, layout.TARIFF)
    p.curves = np.zeros((*p.chargers.shape, steps), layout.CURVE_STEP)
    p.curves["level"] = NEVER
    for vehicle_type, (vehicle, found) in enumerate(zip(vehicles, available, strict=True)):
        reserve = vehicle.reserve_kwh if isinstance(vehicle, ElectricVehicle) else 0.0
        for site, charger in found.items():
            p.tariffs[vehicle_type, site] = charger.premium, charger.fee
            _describe_curve(p.curves[vehicle_type, site], charger, reserve)
        _describe_shift(p, vehicle_type, vehicle, list(found.values()))

    length, totals = len(p.scratch.path), _MOST_STOPS_CHOSEN * (steps + 1) + 1
    p.schedule = Schedule(
        careful=p.exhaustive,
        hours=np.zeros(length),
        charges=np.zeros(length, CHARGE),
        line=Line(),
        totals=np.zeros(totals),
        total_costs=np.zeros(totals),
        total_before=np.zeros((_MOST_STOPS_CHOSEN, totals), np.int64),
        remembered=np.zeros(_SCHEDULES, SCHEDULE),
    )
    if isinstance(p, BreakProblem):
        _describe_breaks(p, vehicles, length)


def _describe_breaks(p: BreakProblem, vehicles: Sequence[Vehicle], length: int) -> None:
    p.break_rules = np.array([(0.0, UNLIMITED, UNLIMITED)] * len(vehicles), layout.BREAK_RULE)
    for vehicle_type, rule in enumerate(vehicle.break_rule for vehicle in vehicles):
        if rule:
            limits = (min(limit + SLACK, UNLIMITED) for limit in (rule.most_work_h, rule.most_driving_h))
            p.break_rules[vehicle_type] = rule.duration_h, *limits
    p.breaks = BreakChoice(
        sides=np.zeros(length, np.int64),
        labels=np.zeros((2, _BREAK_LABELS + 1), BREAK_LABEL),
        history=np.zeros(length * _BREAK_LABELS * 3, TAKEN),
        ahead=np.zeros(length, AHEAD),
        best_sides=np.zeros(length, np.int64),
        best_amounts=np.zeros(length),
    )


def _describe_curve(curve: Array, charger: Charger, reserve: float) -> None:
    rate, offset = charger.h_per_kwh, 0.0
    for number, (kwh, more) in enumerate([*charger.slowing, (NEVER, 0.0)]):
        curve[number] = kwh - reserve, rate, offset
        rate, offset = rate + more, offset - more * (kwh - reserve)


def _describe_shift(p: DayProblem, vehicle_type: int, vehicle: Vehicle, chargers: Sequence[Charger]) -> None:
    shift: Record = p.shifts.view(np.recarray)[vehicle_type]
    shift.max_hours = vehicle.max_shift_h + SLACK if vehicle.max_shift_h else UNLIMITED
    shift.chooses_departure = vehicle.departure == "best"
    if isinstance(vehicle, ElectricVehicle):
        shift.least_bargain_kwh, shift.own_price = LEAST_BARGAIN * vehicle.battery_kwh, vehicle.unit_price
    shift.least_premium = min((charger.premium for charger in chargers), default=0.0)
    money_per_h = max((abs(c.premium) / c.h_per_kwh + c.fee for c in chargers if c.h_per_kwh), default=0.0)
    time_prices = vehicle.dearest_hour + p.early_cost_per_h + p.late_cost_per_h
    shift.excess_cost = _STEEPER * (time_prices + money_per_h or 1.0)
    windows = (p.sites["earliest"] > p.opening) | (p.sites["latest"] < UNLIMITED)
    deadlines = p.sites["due"] < min(p.sites["due"][0], UNLIMITED)
    one_price = not any(charger.premium or charger.fee for charger in chargers)
    trips = isinstance(p, RoundProblem) and p.has_trips
    charges_while_reloading = (
        isinstance(p, RoundProblem) and 0 < p.rounds["reload"][vehicle_type] < p.charger_end
    )
    untimed = not (p.congested or p.has_waits or windows.any() or deadlines.any())
    shift.uneven_time = bool(vehicle.pay_corners_h or vehicle.break_rule)
    shift.separable = one_price and untimed and not (charges_while_reloading or shift.uneven_time)
    packed = p.vehicle_types[vehicle_type]
    shift.least_h_per_kwh = 0.0 if charges_while_reloading else packed["h_per_kwh"]
    shift.counts_duration = vehicle.max_shift_h is not None or vehicle.dearest_hour > 0
    by_distance = packed["usable_kwh"] == UNLIMITED and packed["per_km_t"] == packed["per_km_speed2"] == 0
    window_prices = p.early_cost_per_h + p.late_cost_per_h
    shift.segments_exact = by_distance and not (
        p.congested or window_prices or vehicle.break_rule or (trips and shift.counts_duration)
    )
