"""How much to charge at each stop under the `partial` policy."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from evrp_cli.model.charging import Charger, Leg
from evrp_cli.model.instance import Instance
from evrp_cli.model.route.departure import departure_range
from evrp_cli.model.route.programme import Programme
from evrp_cli.model.route.stretches import ALLOWANCE, stretch
from evrp_cli.model.vehicles import ElectricVehicle

# Among equally cheap schedules, prefer the one that charges least and has the shortest shift.
TIE_BREAK = 1e-6
_EARLIER = 1e-8  # and after that, the one that leaves first
_NOTHING_KWH = 1e-7  # less is the solver's noise, and must not cost a session fee


def partial_amounts(
    instance: Instance,
    vehicle: ElectricVehicle,
    path: Sequence[int],
    legs: Sequence[Leg],
    stops: Mapping[int, Charger],
    departure_h: float | None = None,
    stated: Mapping[int, float] | None = None,
) -> dict[int, float]:
    """kWh by position in the path: the cheapest feasible schedule, or just enough if none is feasible."""
    stated = stated or {}
    if _leaves_a_choice(instance, list(stops.values())):
        departures = departure_range(instance, vehicle, path, departure_h)
        cheapest = _Schedules(instance, vehicle, path, legs, stops, departures, stated).cheapest()
        if cheapest is not None:
            return cheapest
    return _just_enough(vehicle, legs, stops, stated)


def stop_hours(
    vehicle: ElectricVehicle, legs: Sequence[Leg], stops: Mapping[int, Charger], amounts: Mapping[int, float]
) -> dict[int, float]:
    """How long each stop takes, by position."""
    hours, battery = {}, vehicle.leaving_kwh
    for at, leg in enumerate(legs, start=1):
        battery -= leg.consumed
        if at in stops:
            hours[at] = stops[at].hours(amounts[at], battery)
            battery += amounts[at]
    return hours


def _leaves_a_choice(instance: Instance, stops: Sequence[Charger]) -> bool:
    if len(stops) == 1 and stops[0].premium >= 0 and instance.windows.early_cost_per_h == 0:
        return False  # more would only cost time and money
    return any(charger.h_per_kwh or charger.premium or charger.fee for charger in stops)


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


class _Schedules:
    """Every departure and set of amounts that keeps the rules, as a programme.

    Waiting, congestion, curves and fees make it piecewise linear. Its relaxation is quick and mostly exact,
    so the pieces are only enforced when driving the relaxed schedule does not give what was promised.
    """

    def __init__(
        self,
        instance: Instance,
        vehicle: ElectricVehicle,
        path: Sequence[int],
        legs: Sequence[Leg],
        stops: Mapping[int, Charger],
        departures: tuple[float, float],
        stated: Mapping[int, float],
    ) -> None:
        self.instance, self.vehicle, self.path, self.legs, self.stops = instance, vehicle, path, legs, stops
        self.stated = stated
        self.programme = Programme()
        self.departure = self.programme.variable(*departures, cost=_EARLIER)
        self.amounts: dict[int, int] = {}
        self.prices: dict[int, float] = {}  # the objective without its tie-breaks
        self.possible = self._add_route(departures)

    def cheapest(self) -> dict[int, float] | None:
        values = self.programme.solve(relaxed=True) if self.possible else None
        if values is not None and not self._holds(values):
            values = self.programme.solve(relaxed=False)
        return None if values is None else self._amounts(values)

    def _amounts(self, values: Sequence[float]) -> dict[int, float]:
        found = {at: values[amount] for at, amount in self.amounts.items()}
        return {at: self.stated.get(at, kwh if kwh > _NOTHING_KWH else 0.0) for at, kwh in found.items()}

    def _holds(self, values: Sequence[float]) -> bool:
        amounts, leaves, vehicle = self._amounts(values), values[self.departure], self.vehicle
        hours, whole = stop_hours(vehicle, self.legs, self.stops, amounts), range(1, len(self.path))
        for _, back, penalty in stretch(self.instance, self.path, self.legs, whole, (leaves, leaves), hours):
            cost = penalty + vehicle.driver_cost_per_h * (back - leaves)
            cost += sum(self.stops[at].surcharge(kwh) for at, kwh in amounts.items())
            promised = sum(price * values[variable] for variable, price in self.prices.items())
            promised_shift = values[self.back] - leaves
            return cost <= promised + ALLOWANCE and back - leaves <= promised_shift + ALLOWANCE / 2
        return False

    def _price(self, variable: int, price: float, tie_break: float = 0.0) -> int:
        self.prices[variable] = price
        self.programme.add_cost(variable, price + tie_break)
        return variable

    def _add_route(self, starts: tuple[float, float]) -> bool:
        """False if some deadline is missed whatever is chosen."""
        programme, vehicle, end = self.programme, self.vehicle, len(self.legs)
        leaving, uncharged = self.departure, vehicle.leaving_kwh
        level = programme.variable(uncharged, uncharged)
        for last, at in pairwise([0, *self.stops, end]):
            # A stop of no duration still waits for its charger to open.
            waits = {at: 0.0} if at < end else {}
            corners = stretch(self.instance, self.path, self.legs, range(last + 1, at + 1), starts, waits)
            if not corners:
                return False
            ready, penalty = programme.variable(), self._price(programme.variable(), 1.0)
            programme.on_line((leaving, ready, penalty), corners)
            consumed = math.fsum(leg.consumed for leg in self.legs[last:at])
            arriving, uncharged = programme.variable(low=vehicle.reserve_kwh), uncharged - consumed
            programme.require({level: 1, arriving: -1}, consumed)
            if at < end:
                # Only a vehicle that has not charged yet can be above the top.
                level = programme.variable(high=max(vehicle.top_kwh, uncharged))
                leaving, charger = self._add_stop(at, ready, arriving, level), self.stops[at]
                longest = charger.hours(vehicle.usable_kwh, vehicle.reserve_kwh)
                starts = corners[0].clock_h + charger.fixed_h, corners[-1].clock_h + longest
        self.back = self._price(ready, vehicle.driver_cost_per_h, TIE_BREAK)
        self._price(self.departure, -vehicle.driver_cost_per_h, -TIE_BREAK)
        programme.require({self.back: 1, self.departure: -1}, 0, vehicle.max_shift_h or math.inf)
        return True

    def _add_stop(self, at: int, ready: int, arriving: int, level: int) -> int:
        """Charge from one level to the other, and return the time of leaving."""
        programme, charger, vehicle = self.programme, self.stops[at], self.vehicle
        amount = programme.variable(self.stated.get(at, 0.0), self.stated.get(at, math.inf))
        self.amounts[at] = self._price(amount, charger.premium, TIE_BREAK)
        programme.require({arriving: 1, amount: 1, level: -1}, 0)
        if charger.fee:
            paid = self._price(programme.variable(), charger.fee)
            programme.on_pieces((amount, paid), [((0, 0), (0, 0)), ((0, 1), (vehicle.usable_kwh, 1))])
        levels = [0.0, *(kwh for kwh, _ in charger.slowing), vehicle.battery_kwh]
        from_empty = [(kwh, charger.hours(kwh)) for kwh in levels]
        before, after, leaving = (programme.variable() for _ in range(3))
        programme.on_line((arriving, before), from_empty)
        programme.on_line((level, after), from_empty)
        programme.require({leaving: 1, ready: -1, after: -1, before: 1}, charger.fixed_h)
        # No kWh is quicker than the first, which keeps the relaxation close.
        programme.require({after: 1, before: -1, amount: -charger.h_per_kwh}, -_NOTHING_KWH, math.inf)
        return leaving
