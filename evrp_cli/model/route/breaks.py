"""Giving a route its breaks: those that it states, or the cheapest that keep its vehicle's rule."""

import math
from collections.abc import Mapping, Sequence

from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break, Route
from evrp_cli.model.route.amounts import cheapest_amounts, stop_hours
from evrp_cli.model.route.break_labels import BreakLabels
from evrp_cli.model.route.break_sets import BreakSets
from evrp_cli.model.route.costing import Schedule, cost_route, drivable
from evrp_cli.model.route.departure import best_departure, departure_range, price_unit
from evrp_cli.model.route.rules import TOLERANCE, route_violations
from evrp_cli.model.route.spells import spells
from evrp_cli.model.vehicles import ElectricVehicle

MOST_SETS = 60  # of breaks, for which the amounts are chosen anew
_GAIN = 1e-5  # in hours at the lowest price of time; the programme breaks ties by less


def with_breaks(instance: Instance, unbroken: Schedule, route: Route) -> Schedule:
    """`unbroken` is the route's best schedule without a break."""
    choice = _Choice(instance, unbroken, route)
    if not choice.has_amounts_to_choose:
        return choice.timed(unbroken.amounts, route.breaks) or choice.nearest()
    if route.breaks is None:
        return choice.among_sets()
    return choice.with_best_amounts(route.breaks) or choice.nearest()


class _Choice:
    def __init__(self, instance: Instance, unbroken: Schedule, route: Route) -> None:
        self._instance, self._unbroken = instance, unbroken
        self._vehicle = vehicle = instance.vehicles[route.vehicle]
        self._rule, self._path, self._stops = vehicle.break_rule, unbroken.path, unbroken.chargers
        self._legs, self._stated_breaks = drivable(unbroken.legs), route.breaks
        self._departures = departure_range(instance, vehicle, self._path, self._legs, route.departure_h)
        charges = enumerate(route.charges or (), 1)
        self._stated = {at: kwh for at, kwh in charges if at in self._stops and kwh is not None}
        charging = vehicle.charging if isinstance(vehicle, ElectricVehicle) else None
        is_partial = charging is not None and charging.policy == "partial"
        self.has_amounts_to_choose = is_partial and len(self._stated) < len(self._stops)
        self._is_proved = unbroken.is_proved
        places = [one[:2] for one in route.breaks or ()]
        if places != sorted(set(places)) or not all(0 < at <= len(route.stops) for at, _ in places):
            raise InputError("a route's breaks must be at its stops, in the order in which they are taken")

    def timed(self, amounts: Mapping[int, float], breaks: Sequence[Break] | None) -> Schedule | None:
        """With these amounts, the best departure, and the best breaks unless they are given."""
        rule, hours = self._rule, self._hours(amounts)
        if rule is None or any(one.hours < rule.duration_h - TOLERANCE for one in breaks or ()):
            return self._unlimited(amounts, breaks or ())
        labels = BreakLabels(self._instance, self._vehicle, rule, self._path, self._legs, hours, breaks)
        timing = next(labels.timings(self._departures), None)
        self._is_proved &= labels.is_exhaustive
        return timing and self._schedule(amounts, timing.breaks, timing.departure_h)

    def with_best_amounts(self, breaks: Sequence[Break]) -> Schedule | None:
        amounts = self._amounts(breaks, keeping_limits=True)
        return self.timed(amounts, breaks) if amounts else None

    def among_sets(self) -> Schedule:
        """Amounts and breaks depend on each other, since charging during a break takes no time."""
        instance, vehicle, rule = self._instance, self._vehicle, self._rule
        assert rule is not None and isinstance(vehicle, ElectricVehicle)
        best = self.timed(self._unbroken.amounts, None)
        ceiling, gain = self._cost(best), _GAIN * price_unit(instance, vehicle)
        # No break or limit mends a route, and without an early cost none makes it cheaper.
        only_adds = instance.windows.early_cost_per_h == 0
        unbroken = self._cost(self._unbroken, but_for_breaks=True)
        floor = unbroken if only_adds else -math.inf
        if ceiling <= floor + gain or unbroken == math.inf:
            return best or self.nearest()
        sets = BreakSets(instance, vehicle, rule, self._path, self._legs, self._stops, self._departures[0])
        for tried, (breaks, _, least) in enumerate(sets.timings(self._departures)):
            if max(floor, least + sets.least_surcharge) >= ceiling - gain:
                break
            if tried == MOST_SETS:
                self._is_proved = False
                break
            if (cost := self._cost(found := self.with_best_amounts(breaks))) < ceiling - gain:
                best, ceiling = found, cost
            if only_adds and self._least_with(breaks) >= ceiling - gain:
                sets.hopeless.append(frozenset(breaks))
        return (best or self.nearest())._replace(is_proved=self._is_proved and sets.is_exhaustive)

    def nearest(self) -> Schedule:
        """For a route that must break some rule: each break as late as the limits allow."""
        amounts, rule = self._unbroken.amounts, self._rule
        schedule = self._unlimited(amounts, self._stated_breaks or ())
        while self._stated_breaks is None and rule and (place := self._latest_place(schedule)):
            schedule = schedule._replace(
                breaks=tuple(sorted((*schedule.breaks, Break(*place, rule.duration_h))))
            )
        return schedule

    def _latest_place(self, schedule: Schedule) -> tuple[int, bool] | None:
        """For a break in the first spell that is too long and that one would shorten."""
        assert self._rule is not None
        stops, taken = cost_route(self._instance, schedule).stops, {one[:2] for one in schedule.breaks}
        for moments in spells(stops, schedule.breaks, self._rule, TOLERANCE):
            places = [
                moment
                for moment in moments
                if moment.work_h > TOLERANCE
                and moment.work_h < moments[-1].work_h - TOLERANCE
                and moment[:2] not in taken
                and (
                    stops[moment.at].kind == "customer"
                    or self._legs[moment.at - 1].reload_h is not None
                    or (moment.at in self._stops and not moment.after)
                )
            ]
            if places and not moments[-1].keeps(self._rule, TOLERANCE):
                in_time = [moment for moment in places if moment.keeps(self._rule, TOLERANCE)]
                return (in_time[-1] if in_time else places[0])[:2]
        return None

    def _least_with(self, breaks: Sequence[Break]) -> float:
        amounts = self._amounts(breaks, keeping_limits=False)
        return self._cost(self._unlimited(amounts, breaks), but_for_breaks=True) if amounts else math.inf

    def _amounts(self, breaks: Sequence[Break], keeping_limits: bool) -> dict[int, float]:
        assert isinstance(self._vehicle, ElectricVehicle)
        route = self._path, self._legs, self._stops, self._departures, self._stated
        rule = self._rule if keeping_limits else None
        amounts, is_proved = cheapest_amounts(self._instance, self._vehicle, *route, breaks, rule)
        self._is_proved &= is_proved
        return amounts

    def _unlimited(self, amounts: Mapping[int, float], breaks: Sequence[Break]) -> Schedule:
        route = self._path, self._legs, self._departures, self._hours(amounts), breaks
        return self._schedule(amounts, breaks, best_departure(self._instance, self._vehicle, *route))

    def _schedule(
        self, amounts: Mapping[int, float], breaks: Sequence[Break], departure_h: float
    ) -> Schedule:
        return self._unbroken._replace(
            amounts=amounts, breaks=tuple(breaks), departure_h=departure_h, is_proved=self._is_proved
        )

    def _hours(self, amounts: Mapping[int, float]) -> dict[int, float]:
        if not isinstance(self._vehicle, ElectricVehicle):
            return {}
        return stop_hours(self._vehicle, self._legs, self._stops, amounts)

    def _cost(self, schedule: Schedule | None, but_for_breaks: bool = False) -> float:
        """Pay, penalties and surcharges; infinite if it breaks a rule that another schedule might keep."""
        if schedule is None:
            return math.inf
        costed = cost_route(self._instance, schedule)
        broken = {violation.rule for violation in route_violations(self._instance, schedule, costed.stops)}
        if broken & _BY_SCHEDULE - {"break" if but_for_breaks else None}:
            return math.inf
        surcharges = sum(self._stops[at].surcharge(kwh) for at, kwh in schedule.amounts.items())
        return costed.costs.driver + costed.costs.penalty + surcharges


_BY_SCHEDULE = {"break", "needless-stop", "time-window", "closing-time", "max-shift", "battery", "overcharge"}
