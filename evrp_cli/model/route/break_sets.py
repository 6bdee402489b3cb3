"""The sets of breaks that a route might take, whatever it charges, each with a lower bound on its cost."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from evrp_cli.model.charging import Charger, Leg
from evrp_cli.model.congestion import arrival_h
from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break
from evrp_cli.model.route.break_labels import BreakLabels, Label, place_of
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.route.stretches import Corner
from evrp_cli.model.vehicles import ElectricVehicle


class BreakSets(BreakLabels):
    """A relaxation: each stop is as short as it can be, earliness is free, and no wait counts as work."""

    def __init__(
        self,
        instance: Instance,
        vehicle: ElectricVehicle,
        rule: BreakRule,
        path: Sequence[int],
        legs: Sequence[Leg],
        stops: Mapping[int, Charger],
        first_departure_h: float,
    ) -> None:
        self._spares_breaks = instance.windows.early_cost_per_h > 0
        windows = instance.windows.model_copy(update={"early_cost_per_h": 0.0})
        used = [0.0, *accumulate(leg.consumed for leg in legs)]
        least = _least_amounts(vehicle, used, list(stops))
        hours = {at: legs[at - 1].charging_h(stops[at], least[at], vehicle.reserve_kwh) for at in stops}
        super().__init__(instance.model_copy(update={"windows": windows}), vehicle, rule, path, legs, hours)
        self.hopeless: list[frozenset[Break]] = []  # no set that has all of one of these is worth trying

        lacking = max(0.0, used[-1] - vehicle.leaving_kwh + vehicle.reserve_kwh - sum(least.values()))
        premium = min(charger.premium for charger in stops.values())
        room = used[max(stops)] + vehicle.top_kwh - vehicle.leaving_kwh - sum(least.values())
        self.least_surcharge = sum(stops[at].surcharge(kwh) for at, kwh in least.items())
        self.least_surcharge += premium * (lacking if premium > 0 else max(0.0, room))
        rate = min(0.0 if legs[at - 1].reload_h is not None else stops[at].h_per_kwh for at in stops)
        self._least_busy_h = self.busy_h[-1] + rate * lacking
        self._driven_h = [0.0, *accumulate(leg.hours for leg in legs)]
        self._pace = max([1.0, *(1 / period.speed_share for period in instance.travel.congestion)])
        self._most_h = self._longest_times(vehicle, stops, first_departure_h)

    def within_limits(self, label: Label) -> list[Label]:
        began = 1
        for at, after, _ in label.breaks[-1:]:
            is_whole_stop = at in self.stop_hours and self.legs[at - 1].reload_h is None
            began = place_of(at, after or is_whole_stop)
        work_h = self.busy_h[label.place] - self.busy_h[min(began, label.place)]
        driven_h = self._driven_h[label.place // 2] - self._driven_h[began // 2]
        is_overdue = max(work_h - self.rule.most_work_h, driven_h - self.rule.most_driving_h) > TOLERANCE
        is_hopeless = any(breaks.issubset(label.breaks) for breaks in self.hopeless)
        return [] if is_overdue or is_hopeless else [label]

    def closed(self, label: Label) -> list[Label]:
        if not (self._spares_breaks and label.breaks):
            return [label]
        began = max([1, *(place_of(one.at, one.after) for one in label.breaks[:-1])])
        work_h = self._most_h[label.place] - self._most_h[began]
        driven_h = self._pace * (self._driven_h[label.place // 2] - self._driven_h[began // 2])
        return [label] if work_h > self.rule.most_work_h or driven_h > self.rule.most_driving_h else []

    def is_covered(self, place: int, corners: list[Corner]) -> bool:
        return False

    def least_shift_h(self, label: Label) -> float:
        unshared_h = sum(one.hours for one in label.breaks if one.at not in self.stop_hours)
        return max(super().least_shift_h(label), self._least_busy_h + unshared_h)

    def _longest_times(
        self, vehicle: ElectricVehicle, stops: Mapping[int, Charger], clock: float
    ) -> list[float]:
        """By place, summed: the longest that each step can take. The soonest vehicle waits the longest."""
        steps = [0.0, 0.0]
        for place in range(2, len(self.busy_h)):
            at, is_stay = divmod(place, 2)
            waiting_h = max(0.0, self.opens_h[place] - clock)
            hours = longest_h = self.busy_h[place] - self.busy_h[place - 1]
            if not is_stay:
                longest_h *= self._pace
                hours = (
                    arrival_h(self.instance.travel.congestion, clock + waiting_h, hours) - clock - waiting_h
                )
            elif at in stops:
                longest_h += stops[at].hours(vehicle.usable_kwh, vehicle.reserve_kwh)
            steps.append(waiting_h + longest_h)
            clock += waiting_h + hours
        return list(accumulate(steps))


def _least_amounts(vehicle: ElectricVehicle, used: Sequence[float], stops: list[int]) -> dict[int, float]:
    """What each stop must charge even if all the others fill up."""
    least, reach = {}, vehicle.leaving_kwh
    for at, following in zip(stops, [*stops[1:], len(used) - 1], strict=True):
        least[at] = max(0.0, used[following] + vehicle.reserve_kwh - reach)
        reach = max(reach, used[at] + vehicle.top_kwh)
    return least
