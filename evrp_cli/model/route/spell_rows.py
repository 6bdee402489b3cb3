"""The times of a route with given breaks, as rows of the programme that chooses its amounts."""

import math
from collections.abc import Sequence

from evrp_cli.model.charging import Leg
from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Break, break_hours
from evrp_cli.model.route.programme import Programme
from evrp_cli.model.route.stretches import Corner, arrived, left, stretch, worked


class SpellRows:
    """Each stretch ends at a charging stop, a break or the route's end. A moment is a variable plus hours."""

    def __init__(
        self,
        programme: Programme,
        instance: Instance,
        path: Sequence[int],
        legs: Sequence[Leg],
        breaks: Sequence[Break],
        rule: BreakRule | None,
        departure: int,
    ) -> None:
        self._programme, self._instance, self._path, self._legs = programme, instance, path, legs
        self._breaks, self._rule = breaks, rule
        self._spell_began, self._driven = (departure, 0.0), list[int]()
        self._reached, self._soonest_h = departure, 0.0  # of the end of the last stretch

    def stretch(self, last: int, at: int, starts: tuple[float, float], charges: bool) -> list[Corner]:
        """Until charging can begin, or else until leaving. It is marked with the arrival at its end."""
        instance, legs, site = self._instance, self._legs, self._instance.network.sites[self._path[at]]
        corners = stretch(instance, self._path, legs, range(last + 1, at), starts, {})
        corners = [one._replace(mark_h=one.clock_h) for one in arrived(instance, corners, legs[at - 1])]
        if charges:  # a stop of no duration still waits for its charger to open
            return worked(instance, corners, site, legs[at - 1]._replace(reload_h=None), 0.0, 0.0)
        before_h, after_h = break_hours(self._breaks, at)
        corners = worked(instance, corners, site, legs[at - 1], None, before_h)
        return left(corners, site, legs, at, None, before_h, after_h)

    def tie(self, leaving: int, ready: int, corners: list[Corner]) -> None:
        """Put the variables of the stretch's two ends on its line."""
        programme = self._programme
        if not (self._breaks or self._rule):
            programme.on_line((leaving, ready), [corner[:3] for corner in corners])
            return
        self._reached, driven, self._soonest_h = programme.variable(), programme.variable(), corners[0].mark_h
        points = [(start, clock, mark, hours, penalty) for start, clock, penalty, hours, mark in corners]
        programme.on_line((leaving, ready, self._reached, driven), points)
        self._driven.append(driven)

    def after_stop(
        self, at: int, leaving: int, starts: tuple[float, float], charges: bool
    ) -> tuple[int, tuple[float, float]]:
        """The variable of leaving once any break is over, and its range. Ends the spell at a break."""
        site, reload_h = self._instance.network.sites[self._path[at]], self._legs[at - 1].reload_h
        before_h, after_h = break_hours(self._breaks, at)
        work_h = site.service_h if site.kind == "customer" else reload_h or 0.0
        if charges and (before_h or after_h):
            stay_h, release_h = before_h + work_h + after_h, self._legs[at].release_h
            starts = max(starts[0], release_h), max(starts[1] + stay_h, release_h)
            apart = starts[1] - self._soonest_h + stay_h + 1
            leaving = self._programme.larger(leaving, self._reached, stay_h, apart)
            if release_h > 0:
                goods = self._programme.variable(release_h, release_h)
                leaving = self._programme.larger(leaving, goods, 0.0, starts[1] + 1)
        if before_h:
            self._end_spell(self._reached, 0.0)
            is_reload = after_h and site.kind != "customer"
            self._spell_began = (self._reached, before_h) if is_reload else (leaving, -work_h - after_h)
        if after_h:
            done = (leaving, -after_h) if site.kind == "customer" else (self._reached, before_h + work_h)
            self._end_spell(*done)
            self._spell_began = leaving, 0.0
        if at == len(self._legs):
            self._end_spell(leaving, 0.0)
        return leaving, starts

    def _end_spell(self, variable: int, plus_h: float) -> None:
        if self._rule is None:
            return
        began, since_h = self._spell_began
        terms = {} if began == variable else {variable: 1.0, began: -1.0}
        self._programme.require(terms, -math.inf, self._rule.most_work_h - plus_h + since_h)
        self._programme.require(dict.fromkeys(self._driven, 1.0), -math.inf, self._rule.most_driving_h)
        self._driven = []
