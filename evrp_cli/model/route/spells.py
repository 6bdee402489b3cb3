"""The spells of a driven route: from the departure or a break's end until the next break or the end."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from evrp_cli.model.drivers.terms import BreakRule
from evrp_cli.model.plan import Break, Stop


class Spell(NamedTuple):
    """As far as it has come at one moment."""

    at: int  # a position in the path
    after: bool  # the moment is the end of the work there, and not the arrival
    work_h: float
    driven_h: float

    def keeps(self, rule: BreakRule, tolerance: float) -> bool:
        return (
            self.work_h <= rule.most_work_h + tolerance and self.driven_h <= rule.most_driving_h + tolerance
        )


def spells(
    stops: Sequence[Stop], breaks: Sequence[Break], rule: BreakRule, tolerance: float
) -> Iterator[list[Spell]]:
    """Each spell at every moment at which a break could have ended it. Too short a break ends none."""
    began, driven, moments = stops[0].departure_h, 0.0, []
    for at, (origin, stop) in enumerate(pairwise(stops), start=1):
        driven += stop.reached_h - origin.departure_h
        periods = dict(zip((one.after for one in breaks if one.at == at), stop.break_periods, strict=True))
        for after, moment in ((False, stop.reached_h), (True, stop.departure_h)):
            start, end = periods.get(after, (moment, moment))
            moments.append(Spell(at, after, start - began, driven))
            if end - start >= rule.duration_h - tolerance and end > start:
                yield moments
                began, driven, moments = end, 0.0, []
    if moments:
        yield moments
