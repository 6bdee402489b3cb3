"""How far each key can move before another timeline of purchases is the cheapest.

Timelines are too many to list, and a purchase price moves the resale too. So the programme names the
cheapest at a value, and the value at which two of them cost the same is found as a root.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from evrp_cli.model.numerics.money import is_cheaper
from evrp_cli.study.design.linear_keys import FAR_LOOK
from evrp_cli.study.investment.break_evens.levers import SWING, Lever
from evrp_cli.study.investment.break_evens.moved_costs import Moved
from evrp_cli.study.investment.decision_parts import WhatIf
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.years.purchase_programme import Timeline

_MOST_STEPS = 50
_PRECISION = 1e-7


class Edge(NamedTuple):
    value: float
    beyond: Timeline


def what_if_over_years(ledger: Ledger, lever: Lever, rival: Timeline | None) -> WhatIf:
    from scipy.optimize import brentq

    best = ledger.best
    assert best is not None
    at = cache(lambda value: Moved(ledger, lever, value))
    cheapest = cache(lambda value: at(value).cheapest(ledger.allowed) or best)

    def is_more_electric(timeline: Timeline) -> bool:
        return not ledger.least_electric[range(len(timeline)), timeline].all()

    def edge(is_like_best: Callable[[Timeline], bool], far: float) -> Edge | None:
        """After Eisner and Severance (1976): where two timelines meet, ask for a third that beats both."""
        near, ours, theirs = lever.value, best, cheapest(far)
        if is_like_best(theirs) or not is_cheaper(at(far).cost(theirs), at(far).cost(ours)):
            return None
        for _ in range(_MOST_STEPS):

            def lead(value: float, ours: Timeline = ours, theirs: Timeline = theirs) -> float:
                return at(value).cost(theirs) - at(value).cost(ours)

            meeting = near if lead(near) <= 0 else far
            if lead(near) > 0 > lead(far):
                meeting = float(brentq(lead, near, far, xtol=_PRECISION * max(near, far)))
            third = cheapest(meeting)
            if not is_cheaper(at(meeting).cost(third), min(map(at(meeting).cost, (ours, theirs)))):
                break
            if is_like_best(third):
                near, ours = meeting, third
            else:
                far, theirs = meeting, third
        return Edge(meeting, theirs)

    ends = lever.low, _far_value(ledger, lever)
    found = WhatIf(keys=lever.keys, value=lever.value)
    for side, far in zip(("below", "above"), ends, strict=True):
        if turn := edge(best.__eq__, far):
            first = turn.beyond[0]
            fields = {f"best_{side}": ledger.owned(first), f"grid_kw_{side}": ledger.grid_kw(first)}
            fields |= {"holds_from" if side == "below" else "holds_to": turn.value}
            found = replace(found, **fields, **{f"name_{side}": ledger.name(turn.beyond)})  # type: ignore[arg-type]
    pays = is_more_electric(best)
    turns = (edge(lambda timeline: is_more_electric(timeline) == pays, far) for far in ends)
    crossings = [(turn.value, is_above) for is_above, turn in enumerate(turns) if turn]
    found = replace(found, electric_pays="always" if pays else "never")
    if crossings:
        value, is_above = min(crossings, key=lambda one: abs(one[0] - lever.value))
        found = replace(found, break_even=value, electric_pays="above" if is_above != pays else "below")
    if rival is None:
        return found
    swung = max(lever.low, lever.value * (1 - SWING)), min(lever.high, lever.value * (1 + SWING))
    return replace(found, swing=tuple((end, at(end).cost(rival) - at(end).cost(best)) for end in swung))


def _far_value(ledger: Ledger, lever: Lever) -> float:
    """A value of 0 gives no scale, so then the key is raised until it doubles the best timeline's cost."""
    assert ledger.best is not None
    far = FAR_LOOK * lever.value
    if not far:
        cost, step = ledger.cost(ledger.best), min(lever.high, 1.0)
        rise = Moved(ledger, lever, step).cost(ledger.best) - cost
        far = float(f"{abs(step * cost / rise):.1g}") if rise else lever.high
    return min(far, lever.high)
