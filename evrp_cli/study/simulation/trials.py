"""Driving a plan on many random days, and estimating its risks from them."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from itertools import islice
from typing import Any

import numpy as np

from evrp_cli.model.errors import counted
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Floats
from evrp_cli.model.numerics.highs import one_highs_thread
from evrp_cli.model.plan import Plan
from evrp_cli.model.replay.mishaps import MISHAPS, ROUTE_MISHAPS, Mishap
from evrp_cli.model.replay.plan_replay import PlanReplay
from evrp_cli.study.analysis.noise.statistics import student_t_95
from evrp_cli.study.simulation.leg_factors import random_days
from evrp_cli.study.simulation.risks import COVERED_SHARE, Interval, RouteRisks, Simulation
from evrp_cli.study.simulation.trial_settings import TrialSettings
from evrp_cli.study.uncertainty.intervals import wilson_95

log = logging.getLogger("evrp")


class _Tally:
    """The days of a plan or of one route. Costs are summed less the planned one, to keep their digits."""

    def __init__(self, planned_cost: float, mishaps: Sequence[Mishap]) -> None:
        self._planned_cost, self._names = planned_cost, [*mishaps, "any"]
        self._counts, self._days, self._extra, self._squares = Counter[str](), 0, 0.0, 0.0

    def add(self, cost: float, mishaps: set[Mishap]) -> None:
        self._days += 1
        self._extra += cost - self._planned_cost
        self._squares += (cost - self._planned_cost) ** 2
        if mishaps:
            self._counts.update([*mishaps, "any"])

    def figures(self, *, is_exact: bool) -> dict[str, Any]:
        days, mean = self._days, self._planned_cost + self._extra / self._days
        shares = {f"{name}_share": self._counts[name] / days for name in self._names}
        ci95: dict[str, Interval | None] = {
            name: (share, share) if is_exact else wilson_95(share, days) for name, share in shares.items()
        }
        ci95["mean_cost"] = (mean, mean) if is_exact else None
        if days > 1:
            variance = max(0.0, self._squares - self._extra**2 / days) / (days - 1)
            margin = student_t_95(days - 1) * math.sqrt(variance / days)
            ci95["mean_cost"] = mean - margin, mean + margin
        return {**shares, "planned_cost": self._planned_cost, "mean_cost": mean, "ci95": ci95}


def simulate_plan(
    instance: Instance, plan: Plan, settings: TrialSettings, advance: Callable[[], None] = lambda: None
) -> Simulation:
    """`advance` is called after each trial. Without spread all days are alike, and one is driven."""
    replay, whole = PlanReplay(instance, plan), _Tally(plan.total_cost, MISHAPS)
    tallies = [_Tally(route.costs.total, ROUTE_MISHAPS) for route in plan.routes]
    deficits = np.zeros((settings.trials if settings.has_spread else 1, plan.vehicles))
    days, unsure_nights = random_days(settings, [len(route.stops) - 1 for route in plan.routes]), 0
    with one_highs_thread() if instance.overnight else nullcontext():
        for trial, day in enumerate(map(replay.drive, islice(days, len(deficits)))):
            whole.add(day.total_cost, day.mishaps)
            for tally, driven in zip(tallies, day.routes, strict=True):
                tally.add(driven.costed.costs.total, driven.mishaps)
            deficits[trial] = [driven.deficit_kwh for driven in day.routes]
            unsure_nights += not day.has_best_night
            advance()
    if unsure_nights:
        message = "The solver gave up on the best night in %s, which may cost or lack less than was counted."
        log.warning(message, counted(unsure_nights, "trial"))

    electric: dict[str, list[int]] = {}
    routes, is_exact = [], not settings.has_spread
    for at, (route, tally) in enumerate(zip(plan.routes, tallies, strict=True)):
        reserve = None
        if route.stops[0].battery_kwh is not None:
            electric.setdefault(route.vehicle, []).append(at)
            reserve = _covering_kwh(deficits[:, [at]])
        figures = tally.figures(is_exact=is_exact)
        routes.append(RouteRisks(**figures, reserve_kwh=reserve, route=at + 1, vehicle=route.vehicle))
    return Simulation(
        **whole.figures(is_exact=is_exact),
        reserve_kwh=_covering_kwh(deficits) if electric else None,
        reserve_kwh_by_type={name: _covering_kwh(deficits[:, its]) for name, its in electric.items()},
        routes=tuple(routes),
        plan=plan,
        settings=settings,
    )


def warn_if_infeasible(plan: Plan) -> None:
    """For results that are read by a program, which may look at nothing but the shares."""
    if not plan.feasible:
        message = "The plan of %s breaks %s even when nothing varies. The first: %s"
        log.warning(message, plan.fleet, counted(len(plan.violations), "rule"), plan.violations[0])


def _covering_kwh(deficits: Floats) -> float:
    """The least that covers all of these routes, which are the columns, on enough of the days."""
    return float(np.quantile(deficits.max(axis=1), COVERED_SHARE, method="inverted_cdf"))
