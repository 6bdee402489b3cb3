"""How far each key can move before the answer changes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from evrp_cli.study.analysis.prices.crossings import Cheapest, CostLine, Stretch, stretches
from evrp_cli.study.design.linear_keys import FAR_LOOK
from evrp_cli.study.investment.decision import Owned, WhatIf
from evrp_cli.study.investment.ledger import Chosen, Ledger
from evrp_cli.study.investment.levers import Lever

# The tornado moves each key by this share of its value.
SWING = 0.2
# Any better plan moves every break-even a little, so one this close to a solved value is not solved again.
CONVERGED_WITHIN = 0.01


def what_if(ledger: Ledger, lever: Lever, rival: int | None = None) -> WhatIf:
    costs_at = cache(lambda value: ledger.at(lever, value))

    def cheapest(among: Chosen) -> Cheapest:
        numbers = np.flatnonzero(among)

        def line(value: float) -> CostLine:
            yearly, slopes = costs_at(value)
            number = numbers[yearly[numbers].argmin()]
            return CostLine.through(value, float(yearly[number]), float(slopes[number]))

        return line

    def contest(ours: Chosen, theirs: Chosen) -> list[Stretch]:
        ours, theirs = ours & ledger.feasible, theirs & ledger.feasible
        has_both = ours.any() and theirs.any()
        return stretches(cheapest(ours), cheapest(theirs), lever.low, lever.high) if has_both else []

    def best_beyond(value: float, towards: float) -> Owned:
        nudge = min(1e-6 * (value or lever.value or 1e-9 * lever.high), abs(towards - value) / 2)
        yearly = costs_at(value + math.copysign(nudge, towards - value)).yearly
        return owned_of(ledger, ledger.cheapest(ledger.allowed & ~is_best, yearly) or 0)

    is_best = np.arange(len(ledger.counts)) == ledger.best
    found = WhatIf(keys=lever.keys, value=lever.value)
    for start, end, lead in contest(is_best, ledger.allowed & ~is_best):
        if lead < 0 and (start + end) / 2 < lever.value:
            found = replace(found, holds_from=min(end, lever.value), best_below=best_beyond(end, start))
        elif lead < 0 and found.holds_to is None:
            found = replace(found, holds_to=max(start, lever.value), best_above=best_beyond(start, end))
    electric = contest(ledger.listed & ledger.electric, ledger.listed & ~ledger.electric)
    found = replace(found, **_where_ours_pays(electric, lever.value))
    if rival is not None:
        ends = max(lever.low, lever.value * (1 - SWING)), min(lever.high, lever.value * (1 + SWING))
        savings = (costs_at(end).yearly[rival] - costs_at(end).yearly[ledger.best] for end in ends)
        found = replace(found, swing=tuple(zip(ends, map(float, savings), strict=True)))
    return replace(found, settled=not unsolved(ledger, lever, found))


def unsolved(ledger: Ledger, lever: Lever, found: WhatIf) -> list[float]:
    """The values at which to solve again, since other plans may be better there."""
    if not lever.moves_plans:
        return []
    points = dict.fromkeys(taken.step.point for taken in ledger.planner.taken if taken.is_finished)
    tried = [point.value for point in points if point and point.keys == lever.keys]
    wanted: list[float] = []
    for value in (
        float(f"{value:.6g}") for value in (*found.turning_points, *_open_ends(ledger, lever, found))
    ):
        near = [
            other
            for other in (lever.value, *tried, *wanted)
            if math.isclose(value, other, rel_tol=CONVERGED_WITHIN)
        ]
        if not near:
            wanted.append(value)
        elif lever.value not in near and near[0] not in wanted and ledger.steps_at(lever, near[0]):
            wanted.append(near[0])
    return wanted


def _open_ends(ledger: Ledger, lever: Lever, found: WhatIf) -> Iterator[float]:
    has_no_break_even = found.electric_pays in ("always", "never")
    if found.holds_from is None or has_no_break_even:
        yield lever.low
    if found.holds_to is None or has_no_break_even:
        # A value of 0 gives no scale, so then the key is raised until it doubles the best fleet's cost.
        yearly, slope = (float(figures[ledger.best]) for figures in ledger.at(lever, lever.value))
        far = FAR_LOOK * lever.value or (float(f"{abs(yearly / slope):.1g}") if slope else 0.0)
        yield min(far, lever.high)


def owned_of(ledger: Ledger, number: int) -> Owned:
    return dict(zip(ledger.problem.owned, ledger.counts[number].tolist(), strict=True))


def _where_ours_pays(found: list[Stretch], value: float) -> dict[str, Any]:
    """Of several crossings, the nearest to the key's own value."""
    edges = [(a.end, b.lead > 0) for a, b in pairwise(found) if (a.lead > 0) != (b.lead > 0)]
    if not edges:
        return {"electric_pays": "always" if found[0].lead > 0 else "never"} if found else {}
    edge, is_above = min(edges, key=lambda pair: abs(pair[0] - value))
    return {"electric_pays": "above" if is_above else "below", "break_even": edge}
