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
from evrp_cli.study.investment.break_evens.levers import SWING, Lever, levers
from evrp_cli.study.investment.break_evens.moved_costs import lines_at, steps_at
from evrp_cli.study.investment.break_evens.over_years import what_if_over_years
from evrp_cli.study.investment.decision_parts import WhatIf
from evrp_cli.study.investment.ledger import Chosen, Ledger
from evrp_cli.study.investment.years.cash import Owned
from evrp_cli.study.investment.years.purchase_programme import Timeline

# Any better plan moves every break-even a little, so one this close to a solved value is not solved again.
CONVERGED_WITHIN = 0.01
_CONVERGED_IN_A_RACE = 0.1  # there the noise moves it by more, and hardly a plan changes within this


def acting_levers(ledger: Ledger) -> list[Lever]:
    """Unless it was asked for, a key that no plan depends on is left out: an unused station's price."""
    was_asked, days = ledger.problem.config.what_if is not None, ledger.planner.days
    return [
        lever
        for lever in (levers(ledger.problem) if ledger.best is not None else ())
        if was_asked or not lever.moves_plans or any(days[day].slopes(lever.keys).any() for day in lever.days)
    ]


def what_if(ledger: Ledger, lever: Lever, rival: Timeline | None = None) -> WhatIf:
    found = (what_if_over_years if ledger.problem.is_phased else _in_one_year)(ledger, lever, rival)
    return replace(found, settled=not unsolved(ledger, lever, found))


def _in_one_year(ledger: Ledger, lever: Lever, rival: Timeline | None) -> WhatIf:
    assert ledger.best is not None
    costs_at, (best,) = cache(lambda value: lines_at(ledger, lever, value)), ledger.best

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

    def best_beyond(value: float, towards: float) -> tuple[Owned, float | None]:
        nudge = min(1e-6 * (value or lever.value or 1e-9 * lever.high), abs(towards - value) / 2)
        yearly = costs_at(value + math.copysign(nudge, towards - value)).yearly
        number = ledger.least(np.where(ledger.allowed & ~is_best, yearly, np.inf)) or 0
        return ledger.owned(number), ledger.grid_kw(number)

    is_best = np.arange(len(ledger.counts)) == best
    found = WhatIf(keys=lever.keys, value=lever.value)
    for start, end, lead in contest(is_best, ledger.allowed & ~is_best):
        if lead < 0 and (start + end) / 2 < lever.value:
            owned, kw = best_beyond(end, start)
            found = replace(found, holds_from=min(end, lever.value), best_below=owned, grid_kw_below=kw)
        elif lead < 0 and found.holds_to is None:
            owned, kw = best_beyond(start, end)
            found = replace(found, holds_to=max(start, lever.value), best_above=owned, grid_kw_above=kw)
    electric = contest(ledger.listed & ledger.electric, ledger.listed & ~ledger.electric)
    found = replace(found, **_where_ours_pays(electric, lever.value))
    if rival is not None:
        ends = max(lever.low, lever.value * (1 - SWING)), min(lever.high, lever.value * (1 + SWING))
        savings = (costs_at(end).yearly[rival[0]] - costs_at(end).yearly[best] for end in ends)
        found = replace(found, swing=tuple(zip(ends, map(float, savings), strict=True)))
    return found


def unsolved(ledger: Ledger, lever: Lever, found: WhatIf) -> list[float]:
    """The values at which to solve again, since other plans may be better there."""
    if not lever.moves_plans:
        return []
    points = dict.fromkeys(taken.step.point for taken in ledger.planner.taken if taken.is_finished)
    tried = [point.value for point in points if point and point.keys == lever.keys]
    wanted: list[float] = []
    within = _CONVERGED_IN_A_RACE if ledger.problem.is_raced else CONVERGED_WITHIN
    for exact in (*found.turning_points, *_open_ends(ledger, lever, found)):
        value = min(max(lever.low, float(f"{exact:.6g}")), lever.high)
        near = [
            other for other in (lever.value, *tried, *wanted) if math.isclose(value, other, rel_tol=within)
        ]
        value = near[0] if near else value
        if lever.value not in near and value not in wanted and steps_at(ledger, lever, value):
            wanted.append(value)
    return wanted


def _open_ends(ledger: Ledger, lever: Lever, found: WhatIf) -> Iterator[float]:
    """A race, and a phased investment, search only where two answers meet."""
    if ledger.best is None or ledger.problem.is_raced or ledger.problem.is_phased:
        return
    has_no_break_even = found.electric_pays in ("always", "never")
    if found.holds_from is None or has_no_break_even:
        yield lever.low
    if found.holds_to is None or has_no_break_even:
        # A value of 0 gives no scale, so then the key is raised until it doubles the best fleet's cost.
        yearly, slope = (float(figures[ledger.best[0]]) for figures in lines_at(ledger, lever, lever.value))
        far = FAR_LOOK * lever.value or (float(f"{abs(yearly / slope):.1g}") if slope else 0.0)
        yield min(far, lever.high)


def _where_ours_pays(found: list[Stretch], value: float) -> dict[str, Any]:
    """Of several crossings, the nearest to the key's own value."""
    edges = [(a.end, b.lead > 0) for a, b in pairwise(found) if (a.lead > 0) != (b.lead > 0)]
    if not edges:
        return {"electric_pays": "always" if found[0].lead > 0 else "never"} if found else {}
    edge, is_above = min(edges, key=lambda pair: abs(pair[0] - value))
    return {"electric_pays": "above" if is_above else "below", "break_even": edge}
