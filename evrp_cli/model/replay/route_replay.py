"""One route, driven by the evaluator with a factor on each leg's consumption and time."""

from collections.abc import Sequence
from typing import NamedTuple

from evrp_cli.model.charging import RULE_TOLERANCE_KWH, Leg
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break, CostedRoute, Stop
from evrp_cli.model.replay.mishaps import MISHAP_OF, Mishap
from evrp_cli.model.route.costing import Schedule, cost_route, drivable
from evrp_cli.model.route.rules import TOLERANCE, road_violations
from evrp_cli.model.route.scheduling import schedule_of
from evrp_cli.model.vehicles import ElectricVehicle


class Factors(NamedTuple):
    """One of each for every leg of a route."""

    consumption: Sequence[float]
    time: Sequence[float]


class DrivenRoute(NamedTuple):
    costed: CostedRoute
    mishaps: set[Mishap]
    deficit_kwh: float  # the most by which the battery arrives anywhere below its planned level


class RouteReplay:
    """Keeps the stops, the departure, the places of the breaks and the level to which each stop charges.

    A vehicle whose battery runs out drives on, so that the rest of its day can still be judged.
    """

    def __init__(self, instance: Instance, planned: CostedRoute) -> None:
        self._instance, self._planned = instance, planned
        self._schedule = self._with_usual_breaks(schedule_of(instance, planned))
        self._consumed = [leg.consumed for leg in drivable(self._schedule.legs)]
        self._wanted = self._wanted_kwh()

    def drive(self, factors: Factors) -> DrivenRoute:
        legs = list(map(Leg.scaled, self._schedule.legs, factors.consumption, factors.time))
        amounts, deficit_kwh = self._amounts(factors.consumption)
        schedule = self._schedule._replace(legs=legs, amounts=amounts)
        costed = cost_route(self._instance, schedule)
        mishaps = self._broken(schedule, costed.stops)
        if any(stop.late_h > TOLERANCE for stop in costed.stops):
            mishaps.add("late")
        if "below_reserve" in mishaps and any(map(_arrives_flat, costed.stops)):
            mishaps.add("flat")
        if "overdue_break" in mishaps and self._is_only_early(schedule, costed.stops):
            mishaps.remove("overdue_break")
        return DrivenRoute(costed, mishaps, deficit_kwh)

    def _broken(self, schedule: Schedule, stops: Sequence[Stop]) -> set[Mishap]:
        rules = (violation.rule for violation in road_violations(self._instance, schedule, stops))
        return {MISHAP_OF[rule] for rule in rules if rule in MISHAP_OF}

    def _wanted_kwh(self) -> dict[int, float]:
        """For each stop that charges to a level, how far that lies above the planned level on arriving."""
        vehicle, amounts = self._instance.vehicles[self._planned.vehicle], self._schedule.amounts
        wanted = {at: kwh for at, kwh in amounts.items() if kwh > RULE_TOLERANCE_KWH}
        if isinstance(vehicle, ElectricVehicle) and vehicle.charging and vehicle.charging.policy != "partial":
            # These policies fill up wherever they stop, even if the plan arrives too full to charge.
            for at in amounts.keys() - wanted.keys():
                wanted[at] = min(0.0, vehicle.top_kwh - (self._planned.stops[at].battery_kwh or 0.0))
        return wanted

    def _amounts(self, factors: Sequence[float]) -> tuple[dict[int, float], float]:
        """What each stop charges, and the largest deficit."""
        amounts, deficit, largest = dict(self._schedule.amounts), 0.0, 0.0
        if self._planned.stops[0].battery_kwh is not None:
            for at, (kwh, factor) in enumerate(zip(self._consumed, factors, strict=True), start=1):
                deficit += kwh * (factor - 1)
                largest = max(largest, deficit)
                if at in self._wanted:
                    amounts[at] = max(0.0, self._wanted[at] + deficit)
                    deficit -= amounts[at] - self._schedule.amounts[at]
        return amounts, largest

    def _with_usual_breaks(self, schedule: Schedule) -> Schedule:
        """A plan file gives a break the length of the charging that it takes in, which now varies."""
        rule = self._instance.vehicles[schedule.vehicle].break_rule
        for one in schedule.breaks:
            if rule and one.hours > rule.duration_h:
                shorter = _with_break(schedule, one._replace(hours=rule.duration_h))
                stop, planned = cost_route(self._instance, shorter).stops[one.at], self._planned.stops[one.at]
                if not _is_later(planned, stop):
                    schedule = shorter
        return schedule

    def _is_only_early(self, schedule: Schedule, stops: Sequence[Stop]) -> bool:
        """Whether a break is overdue only because the driver is ahead of the plan.

        Waiting counts as work, so a break that ends early lengthens the next spell. Such a driver could
        have rested until the break's planned end.
        """
        if not any(map(_is_later, stops, self._planned.stops)):
            return all(violation.rule != "break" for violation in self._planned.violations)
        for one in schedule.breaks:
            side = -1 if one.after else 0
            periods = stops[one.at].break_periods, self._planned.stops[one.at].break_periods
            if all(periods) and periods[0][side][1] < (planned_end := periods[1][side][1]):
                schedule = _with_break(schedule, one._replace(hours=planned_end - periods[0][side][0]))
                stops = cost_route(self._instance, schedule).stops
        return "overdue_break" not in self._broken(schedule, stops)


def _with_break(schedule: Schedule, new: Break) -> Schedule:
    return schedule._replace(breaks=tuple(new if one[:2] == new[:2] else one for one in schedule.breaks))


def _is_later(stop: Stop, other: Stop) -> bool:
    return max(stop.arrival_h - other.arrival_h, stop.departure_h - other.departure_h) > TOLERANCE


def _arrives_flat(stop: Stop) -> bool:
    return (stop.battery_kwh or 0.0) - stop.charged_kwh < -TOLERANCE
