"""Where to take breaks, by best-first labelling along a route whose stops have known durations.

A label is the route up to some *place*, with the breaks taken so far, for a range of departures. The places
are the arrival at each position of the path and the end of the work there, numbered in the order of time.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, count, groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from evrp_cli.model.charging import Leg
from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break, break_hours
from evrp_cli.model.route.departure import cheapest_corner, price_unit, shift_h
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.route.stretches import ALLOWANCE, Corner, arrived, in_time, left, split, starting, worked
from evrp_cli.model.vehicles import Vehicle

# After so many labels the search goes depth first, and after as many again it gives up.
MOST_LABELS = 20_000
_DIGITS = 7  # in which two costs or shifts must differ


class Timing(NamedTuple):
    breaks: tuple[Break, ...]
    departure_h: float
    cost: float  # pay and penalties


class Label(NamedTuple):
    place: int
    corners: list[Corner]  # marked with the spell's start, and with its hours of driving
    breaks: tuple[Break, ...] = ()
    # Under an early cost: the same route without the last break, which tells whether that was needed.
    without_last: list[Corner] | None = None


def place_of(at: int, after: bool) -> int:
    return 2 * at + after


class BreakLabels:
    """`stated` breaks are kept, and only the departure is chosen."""

    def __init__(
        self,
        instance: Instance,
        vehicle: Vehicle,
        rule: BreakRule,
        path: Sequence[int],
        legs: Sequence[Leg],
        stop_hours: Mapping[int, float],
        stated: Sequence[Break] | None = None,
    ) -> None:
        self.instance, self.vehicle, self.rule, self.legs = instance, vehicle, rule, legs
        self.sites = [instance.network.sites[number] for number in path]
        self.stop_hours, self._stated = stop_hours, stated
        self.is_exhaustive = True
        self._last = place_of(len(legs), True)
        self._bans_needless = instance.windows.early_cost_per_h > 0
        self._unit = price_unit(instance, vehicle)
        self._rested: dict[int, list[list[Corner]]] = {}
        self._look_ahead()

    def timings(self, departures: tuple[float, float]) -> Iterator[Timing]:
        """The feasible ones: the cheapest first, then the shortest shift, then the fewest breaks."""
        numbers = count()
        waiting: list[tuple[tuple[float, ...], int, Label | Timing]] = []
        fresh = self._arriving(Label(place_of(0, True), starting(departures)))
        for step in range(2 * MOST_LABELS):
            for label in fresh:
                if entry := self._ranked(label):
                    rank = entry[0] if self.is_exhaustive else (entry[0][-1], *entry[0])
                    heapq.heappush(waiting, (rank, next(numbers), entry[1]))
            if not waiting:
                return
            if step == MOST_LABELS:
                self.is_exhaustive = False
                waiting = sorted(((rank[-1], *rank), number, one) for rank, number, one in waiting)
            best = heapq.heappop(waiting)[2]
            if isinstance(best, Timing):
                yield best
            fresh = [] if isinstance(best, Timing) else list(self._onward(best))

    def _onward(self, label: Label) -> Iterator[Label]:
        """The labels at the next place, with and without a break at this one."""
        at, after = divmod(label.place, 2)
        for break_h in self._options(at, bool(after)):
            for piece in self.closed(label) if break_h else [label]:
                moved = self._stepped(piece, at, bool(after), break_h)
                if moved.corners and not (break_h and self.is_covered(label.place, moved.corners)):
                    yield from self._arriving(moved) if after else self.within_limits(moved)

    def _options(self, at: int, after: bool) -> list[float]:
        if self._stated is not None:
            return [break_hours(self._stated, at)[after]]
        works = self.sites[at].kind == "customer" or self.legs[at - 1].reload_h is not None
        return [0.0, self.rule.duration_h] if works or (at in self.stop_hours and not after) else [0.0]

    def _stepped(self, label: Label, at: int, after: bool, break_h: float) -> Label:
        """Through the work at this position, or away from it."""
        site, leg, stop_h = self.sites[at], self.legs[at - 1], self.stop_hours.get(at)
        before_h = break_hours(label.breaks, at)[0]

        def step(corners: list[Corner], hours: float, before_h: float) -> list[Corner]:
            if after:
                return left(corners, site, self.legs, at, stop_h, before_h, hours)
            return worked(self.instance, corners, site, leg, stop_h, hours)

        corners, breaks = step(label.corners, break_h, before_h), label.breaks
        work_h = site.service_h if site.kind == "customer" else leg.reload_h or 0.0
        # A break on arriving takes in all the waiting and charging that the work can be put off for.
        if break_h or (after and before_h):
            since_h = 0.0 if after and break_h else work_h
            corners = [
                Corner(start, clock, cost, 0.0, clock - since_h) for start, clock, cost, _, _ in corners
            ]
        other = label.without_last and step(label.without_last, 0.0, 0.0)
        if break_h:
            breaks += (Break(at, after, break_h),)
            other = self._stepped(label, at, after, 0.0).corners if self._bans_needless else None
        return Label(label.place + (not after), corners, breaks, other)

    def _arriving(self, label: Label) -> list[Label]:
        at = label.place // 2 + 1
        leg = self.legs[at - 1]
        corners = in_time(arrived(self.instance, label.corners, leg), self._arrive_by[at])
        other = label.without_last and arrived(self.instance, label.without_last, leg)
        return self.within_limits(Label(place_of(at, False), corners, label.breaks, other)) if corners else []

    def within_limits(self, label: Label) -> list[Label]:
        """Its ranges of departures for which no break is overdue."""
        pieces = [label.corners]
        for measure, limit in (_work_h, self.rule.most_work_h), (_driven_h, self.rule.most_driving_h):
            pieces = [run for piece in pieces for run in _runs(piece, measure, limit)]
        return [label._replace(corners=piece) for piece in pieces]

    def closed(self, label: Label) -> list[Label]:
        """For a spell that ends here: the ranges of departures for which the break before it was needed."""
        if label.without_last is None:
            return [label]
        ranges = sorted(
            (run[0].start_h, run[-1].start_h)
            for measure, limit in ((_work_h, self.rule.most_work_h), (_driven_h, self.rule.most_driving_h))
            for run in _runs(label.without_last, measure, limit + 2 * TOLERANCE, above=True)
        )
        merged: list[tuple[float, float]] = []
        for low, high in ranges:
            if merged and low <= merged[-1][1]:
                low, high = merged[-1][0], max(high, merged.pop()[1])
            merged.append((low, high))
        pieces = (_between(label.corners, *departures) for departures in merged)
        return [label._replace(corners=piece) for piece in pieces if piece]

    def is_covered(self, place: int, corners: list[Corner]) -> bool:
        """Whether another label that took a break at this place is as good for all these departures."""
        if self._bans_needless:
            return False
        # Being earlier can hurt: the time may be lost again in a wait or a jam, and count as work.
        rivals = self._rested.setdefault(place, [])
        if any(_covers(rival, corners, rival[0].clock_h >= self._last_change_h[place]) for rival in rivals):
            return True
        rivals.append(corners)
        return False

    def least_shift_h(self, label: Label) -> float:
        so_far = min(map(shift_h, label.corners))
        by_windows = self._earliest_end_h[label.place] - label.corners[-1].start_h
        return max(so_far + self.busy_h[-1] - self.busy_h[label.place], by_windows)

    def _ranked(self, label: Label) -> tuple[tuple[float, ...], Label | Timing] | None:
        """By a lower bound on its cost, which at the route's end is exact."""
        vehicle, corners, place = self.vehicle, label.corners, label.place
        found: Label | Timing = label
        hours = self.least_shift_h(label)
        if place == self._last:
            at = place // 2
            ends = (self._stepped(one, at, True, self._options(at, True)[0]) for one in self.closed(label))
            pieces = [end.corners for end in ends if end.corners]
            if not pieces:
                return None
            corner = cheapest_corner(self.instance, vehicle, pieces)
            hours = max(hours, shift_h(corner))
            cost = corner.penalty + vehicle.pay(hours)
            found, place = Timing(tuple(self._stated or label.breaks), corner.start_h, cost), place + 1
        else:
            rate, ahead_h = vehicle.driver_cost_per_h, self.busy_h[-1] - self.busy_h[place]
            cost = max(
                min(corner.penalty for corner in corners) + vehicle.pay(hours),
                min(corner.penalty + rate * (shift_h(corner) + ahead_h) for corner in corners),
            )
            if late_cost := self.instance.windows.late_cost_per_h:
                idle_h = corners[0].clock_h - self.busy_h[place]
                cost += late_cost * sum(max(0.0, idle_h - most) for at, most in self._slack_h if at >= place)
        if hours > (vehicle.max_shift_h or math.inf) + ALLOWANCE:
            return None
        return (round(cost / self._unit, _DIGITS), round(hours, _DIGITS), len(label.breaks), -place), found

    def _look_ahead(self) -> None:
        """What the rest of the route takes on free roads and without a break, by place."""
        windows, sites, legs = self.instance.windows, self.sites, self.legs
        steps, opens = [0.0, 0.0], [0.0, 0.0]  # the hours that lead to each place, and their earliest start
        for at, (leg, site) in enumerate(zip(legs, sites[1:], strict=True), start=1):
            is_customer = site.kind == "customer"
            stay_h = site.service_h if is_customer else self.stop_hours.get(at, 0.0)
            waits = windows.early == "wait" if is_customer else at in self.stop_hours
            steps += leg.hours, stay_h if leg.reload_h is None else leg.reload_h
            opens += leg.release_h, site.earliest_h * waits
        self.busy_h, self.opens_h = list(accumulate(steps)), opens
        jams = max((period.to_h for period in self.instance.travel.slow_periods), default=0.0)
        self._earliest_end_h, self._last_change_h = [0.0] * len(steps), [jams] * len(steps)
        for place in range(len(steps) - 1, 0, -1):
            end_h = opens[place] + self.busy_h[-1] - self.busy_h[place - 1]
            self._earliest_end_h[place - 1] = max(self._earliest_end_h[place], end_h)
            self._last_change_h[place - 1] = max(self._last_change_h[place], opens[place])
        self._arrive_by, slack_h = [math.inf] * len(sites), legs[-1].ends_by_h - self.busy_h[-1]
        self._slack_h: list[tuple[int, float]] = []  # for a soft window: the idle hours that keep it
        for at in range(len(legs), 0, -1):
            place = place_of(at, False)
            if sites[at].kind == "customer" and windows.late_cost_per_h is not None:
                self._slack_h.append((place, sites[at].latest_h - self.busy_h[place]))
            else:
                slack_h = min(slack_h, sites[at].latest_h - self.busy_h[place])
            self._arrive_by[at] = slack_h + self.busy_h[place]


def _work_h(corner: Corner) -> float:
    return corner.clock_h - corner.mark_h


_driven_h, _start_h = attrgetter("driven_h"), attrgetter("start_h")


def _runs(
    corners: list[Corner], measure: Callable[[Corner], float], limit: float, above: bool = False
) -> list[list[Corner]]:
    """The unbroken ranges of departures in which the measure is within the limit, or else beyond it."""

    def is_kept(corner: Corner) -> bool:
        return measure(corner) >= limit - ALLOWANCE if above else measure(corner) <= limit + ALLOWANCE

    return [list(run) for kept, run in groupby(split(corners, measure, [limit]), is_kept) if kept]


def _between(corners: list[Corner], low: float, high: float) -> list[Corner]:
    return [one for one in split(corners, _start_h, [low, high]) if low - 1e-9 <= one.start_h <= high + 1e-9]


def _covers(one: list[Corner], other: list[Corner], may_be_earlier: bool) -> bool:
    low, high = other[0].start_h, other[-1].start_h
    if one[0].start_h > low + 1e-9 or one[-1].start_h < high - 1e-9:
        return False
    ours, theirs = np.array(one).T, np.array(other).T
    starts = np.clip(np.concatenate([ours[0], theirs[0]]), low, high)
    later, dearer = (
        np.interp(starts, ours[0], ours[row]) - np.interp(starts, theirs[0], theirs[row]) for row in (1, 2)
    )
    is_dearer = dearer.max() > 1e-9 * theirs[2].max()
    return bool(later.max() <= 1e-9 and (may_be_earlier or later.min() >= -1e-9) and not is_dearer)
