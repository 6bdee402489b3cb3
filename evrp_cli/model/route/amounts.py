"""How much to charge at each stop under the `partial` policy."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from evrp_cli.model.charging import Charger, Leg
from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import rounded
from evrp_cli.model.plan import Break
from evrp_cli.model.route.departure import departure_range
from evrp_cli.model.route.optional_stops import least_purchases
from evrp_cli.model.route.programme import Programme
from evrp_cli.model.route.spell_rows import SpellRows
from evrp_cli.model.vehicles import ElectricVehicle

# Among equally cheap schedules, prefer the one that charges least and has the shortest shift.
TIE_BREAK = 1e-6
_EARLIER = 1e-8  # and after that, the one that leaves first
_NOTHING_KWH = 1e-7  # less is the solver's noise, and must not cost a session fee
_LEAST_PLUGGED_KWH = 1e-5
_WIDEST_PRICES = 1e4  # the dearest price is at most so many units of money


class Amounts(NamedTuple):
    kwh: dict[int, float]  # by position in the path
    is_proved: bool = True  # that no others are cheaper, or feasible where these are not


def partial_amounts(
    instance: Instance,
    vehicle: ElectricVehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    stops: Mapping[int, Charger],
    departure_h: float | None = None,
    stated: Mapping[int, float] | None = None,
) -> dict[int, float]:
    return choose_amounts(instance, vehicle, path, legs, stops, departure_h, stated or {}).kwh


def choose_amounts(
    instance: Instance,
    vehicle: ElectricVehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    stops: Mapping[int, Charger],
    departure_h: float | None,
    stated: Mapping[int, float],
) -> Amounts:
    """Those of the cheapest feasible schedule, or just enough if none is feasible."""
    cheapest = Amounts({})
    if _leaves_a_choice(instance, legs, stops):
        departures = departure_range(instance, vehicle, path, legs, departure_h)
        cheapest = cheapest_amounts(instance, vehicle, path, legs, stops, departures, stated)
    return cheapest._replace(kwh=cheapest.kwh or _just_enough(vehicle, legs, stops, stated))


def stop_hours(
    vehicle: ElectricVehicle, legs: Sequence[Leg], stops: Mapping[int, Charger], amounts: Mapping[int, float]
) -> dict[int, float]:
    """How long each stop takes, by position."""
    hours, battery = {}, vehicle.leaving_kwh
    for at, leg in enumerate(legs, start=1):
        battery -= leg.consumed
        if at in stops:
            hours[at] = max(leg.reload_h or 0.0, leg.charging_h(stops[at], amounts[at], battery))
            battery += amounts[at]
    return hours


def _leaves_a_choice(instance: Instance, legs: Sequence[Leg], stops: Mapping[int, Charger]) -> bool:
    chargers = list(stops.values())
    if len(stops) == 1 and chargers[0].premium >= 0 and instance.windows.early_cost_per_h == 0:
        return False  # more would only cost time and money
    reloads = any(legs[at - 1].reload_h is not None for at in stops)
    return reloads or any(charger.h_per_kwh or charger.premium or charger.fee for charger in chargers)


def _just_enough(
    vehicle: ElectricVehicle, legs: Sequence[Leg], stops: Mapping[int, Charger], stated: Mapping[int, float]
) -> dict[int, float]:
    """At each stop, what it takes to reach the next one whose amount is not stated."""
    spans = list(pairwise([*stops, len(legs)]))
    wanted, onward = {}, 0.0
    for at, following in reversed(spans):
        wanted[at] = sum(leg.consumed for leg in legs[at:following]) + onward
        onward = max(0.0, wanted[at] - stated[at]) if at in stated else 0.0
    amounts, top = {}, vehicle.top_kwh - vehicle.reserve_kwh
    battery = vehicle.leaving_kwh - vehicle.reserve_kwh - sum(leg.consumed for leg in legs[: spans[0][0]])
    for at, following in spans:
        amounts[at] = stated.get(at, max(0.0, min(wanted[at], top) - battery))
        battery += amounts[at] - sum(leg.consumed for leg in legs[at:following])
    return amounts


def cheapest_amounts(
    instance: Instance,
    vehicle: ElectricVehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    stops: Mapping[int, Charger],
    starts: tuple[float, float],
    stated: Mapping[int, float],
    breaks: Sequence[Break] = (),
    rule: BreakRule | None = None,
) -> Amounts:
    """Choose the departure and the amounts together; none if no schedule is feasible.

    A stretch between two stops or breaks is one function of time. With a `rule`, no break may be overdue.
    """
    programme, amounts, uncharged = Programme(), {}, vehicle.leaving_kwh
    least = {at: kwh for at, kwh in least_purchases(instance, vehicle, path, legs).items() if kwh < math.inf}
    instance, (pay, overtime), stops = _in_own_unit(instance, vehicle, stops)
    hourly = TIE_BREAK + pay * (not vehicle.min_paid_h)
    departure = leaving = programme.variable(*starts, cost=_EARLIER - hourly)
    level = programme.variable(uncharged, uncharged)
    spells = SpellRows(programme, instance, path, legs, breaks, rule, departure)
    for last, at in pairwise([0, *sorted({*stops, *(one.at for one in breaks), len(legs)})]):
        charger = stops.get(at)
        corners = spells.stretch(last, at, starts, charger is not None)
        if not corners:
            return Amounts({})
        ready = programme.variable(cost=hourly * (at == len(legs)))
        spells.tie(leaving, ready, corners)
        consumed = math.fsum(leg.consumed for leg in legs[last:at])
        arriving, uncharged = programme.variable(low=vehicle.reserve_kwh), uncharged - consumed
        programme.require({level: 1, arriving: -1}, consumed)
        leaving, level, shortest, longest = ready, arriving, 0.0, 0.0
        if charger:
            amounts[at] = programme.variable(
                stated.get(at, rounded(least.get(at, 0.0))),
                stated.get(at, math.inf),
                charger.premium + TIE_BREAK,
            )
            # Only a vehicle that has not charged yet can be above the top.
            level = programme.variable(high=max(vehicle.top_kwh, uncharged))
            hours = _add_stop(programme, vehicle, charger, arriving, amounts[at], level)
            shortest, longest = charger.fixed_h, charger.hours(vehicle.usable_kwh, vehicle.reserve_kwh)
            fixed_h, reload_h = charger.fixed_h, legs[at - 1].reload_h
            if reload_h is not None:
                hours, fixed_h = _add_reload(programme, vehicle, charger, reload_h, amounts[at], hours), 0.0
                shortest, longest = reload_h, max(reload_h, longest)
            leaving = programme.variable()
            programme.require({leaving: 1, ready: -1, hours: -1}, fixed_h)
        starts = corners[0].clock_h + shortest, corners[-1].clock_h + longest
        leaving, starts = spells.after_stop(at, leaving, starts, charger is not None)
    shift = {ready: 1.0, departure: -1.0}
    programme.require(shift, 0, vehicle.max_shift_h or math.inf)
    if vehicle.min_paid_h:
        programme.require(shift | {programme.variable(vehicle.min_paid_h, cost=pay): -1}, -math.inf, 0)
    if vehicle.overtime_after_h is not None:
        extra_h = programme.variable(0, cost=overtime - pay)
        programme.require(shift | {extra_h: -1}, -math.inf, vehicle.overtime_after_h)
    values, is_proved = programme.solve()
    if values is None:
        return Amounts({}, is_proved)
    chosen = {at: values[amount] if values[amount] > _NOTHING_KWH else 0.0 for at, amount in amounts.items()}
    return Amounts(chosen | dict(stated), is_proved)


def _in_own_unit(
    instance: Instance, vehicle: ElectricVehicle, stops: Mapping[int, Charger]
) -> tuple[Instance, list[float], dict[int, Charger]]:
    """Window costs, usual and overtime pay, and tariffs, in a unit of money that makes the least about 1."""
    by_hour = instance.windows.model_dump(include={"early_cost_per_h", "late_cost_per_h"}, exclude_none=True)
    tariffs = (price for charger in stops.values() for price in (abs(charger.premium), charger.fee))
    wages = vehicle.driver_cost_per_h, vehicle.overtime_cost_per_h or 0.0
    prices = [price for price in (*by_hour.values(), *wages, *tariffs) if price] or [1.0]
    unit = max(min(prices), max(prices) / _WIDEST_PRICES)
    windows = instance.windows.model_copy(update={key: rounded(by_hour[key] / unit) for key in by_hour})
    chargers = {
        at: charger._replace(premium=rounded(charger.premium / unit), fee=rounded(charger.fee / unit))
        for at, charger in stops.items()
    }
    return instance.model_copy(update={"windows": windows}), [rounded(pay / unit) for pay in wages], chargers


def _add_stop(
    programme: Programme,
    vehicle: ElectricVehicle,
    charger: Charger,
    arriving: int,
    amount: int,
    level: int,
) -> int:
    """Tie a stop's variables together, and return that of the hours for which energy flows."""
    programme.require({arriving: 1, amount: 1, level: -1}, 0)
    if charger.fee:
        programme.on_line((amount,), [(0, 0), (0, charger.fee), (vehicle.usable_kwh, charger.fee)])
    levels = [0.0, *(kwh for kwh, _ in charger.slowing), vehicle.battery_kwh]
    from_empty = [(kwh, charger.hours(kwh)) for kwh in levels]
    before, after, hours = (programme.variable() for _ in range(3))
    programme.on_line((arriving, before), from_empty)
    programme.on_line((level, after), from_empty)
    programme.require({hours: 1, after: -1, before: 1}, 0)
    # No kWh is quicker than the first, which keeps the relaxation close.
    programme.require({after: 1, before: -1, amount: -charger.h_per_kwh}, -_NOTHING_KWH, math.inf)
    return hours


def _add_reload(
    programme: Programme,
    vehicle: ElectricVehicle,
    charger: Charger,
    reload_h: float,
    amount: int,
    flowing: int,
) -> int:
    """The variable of a reload's length, in which plugging in counts only if something is charged."""
    plugged = programme.variable(1, 1)
    if charger.fixed_h > reload_h:
        plugged = programme.switch()
        programme.require({amount: 1, plugged: -_LEAST_PLUGGED_KWH}, 0, math.inf)
        programme.require({amount: 1, plugged: -vehicle.usable_kwh}, -math.inf, 0)
    charging, stay = programme.variable(), programme.variable()
    programme.require({charging: 1, plugged: -charger.fixed_h, flowing: -1}, 0)
    longest = reload_h + charger.hours(vehicle.battery_kwh) + 1
    programme.on_line((charging, stay), [(-1, reload_h), (reload_h, reload_h), (longest, longest)])
    return stay
