"""Which searches cover every composition of an investment, given those that have been run.

A search with some limits on the counts covers every composition between its plan's vehicles and those
limits. The others have fewer of some type than the plan uses, and each such type gives the limits of a
further search. Limits that leave one day without a plan rule out all below them, on every day of its years.
The size of the grid connection counts as one more type, of which a plan uses the least that keeps its cost.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import le
from typing import NamedTuple

from evrp_cli.model.numerics.money import money_unit
from evrp_cli.model.plan import Plan, Route
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.design.linear_keys import COURIER_PRICE
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits, Point, Prices, at_prices
from evrp_cli.study.investment.searches.day_plans import NO_PLAN, DayPlans
from evrp_cli.study.investment.searches.run_length import budget_for
from evrp_cli.study.results.fleet_result import FleetResult
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.solve import fleet_result
from evrp_cli.study.storage.store import RunStore

PLANS_KEPT = 5
# At a break-even the plans of all other searches are at hand, so this share of a search is enough.
BREAK_EVEN_SHARE = Fraction(1, 5)
_PROHIBITIVE_KM = 1000  # no courier is used that costs as much as this drive
_FAR_BEHIND = 0.005
_SEEDS_APART = 10_000  # so that the races of two seeds have no run in common


class Step(NamedTuple):
    day: int
    limits: Limits
    prices: Prices
    search: Search
    point: Point | None = None  # the break-even that it checks
    is_warm: bool = False  # it begins with a plan at hand


@dataclass(frozen=True)
class Taken:
    step: Step
    outcome: Outcome
    plans_before: int  # that its day had

    @cached_property
    def is_finished(self) -> bool:
        return len(self.outcome.errors()) == len(self.step.search.seeds)

    @cached_property
    def result(self) -> FleetResult:
        return fleet_result(self.step.search.instance, self.outcome)

    @cached_property
    def nearest(self) -> Plan | None:
        return self.outcome.nearest_plan()


class SearchPlanner:
    """Reads the store and solves nothing, so `evrp report` comes to the same result as `evrp invest`."""

    def __init__(self, problem: FleetProblem, store: RunStore) -> None:
        self.problem, self._store = problem, store
        sizes, days = [one.grid_kw for one in problem.connections], problem.all_days
        self.days = [DayPlans(day.instance, problem.owned, sizes) for day in days]
        self.taken: list[Taken] = []
        self._finished: list[list[Taken]] = [[] for _ in days]
        self._searches: dict[tuple[int, Limits], Search] = {}
        years = [{one.day for one in year.days} for year in problem.years]
        # For each day, those that are in all its years, and the others that have the same sites.
        self._companions = [set.intersection(*(one for one in years if at in one)) for at in range(len(days))]
        alike: dict[frozenset[str], list[int]] = {}
        groups = [alike.setdefault(frozenset(day.instance.network.index), []) for day in days]
        for at, group in enumerate(groups):
            group.append(at)
        self.siblings = [[other for other in group if other != at] for at, group in enumerate(groups)]

    def add(self, step: Step) -> None:
        outcome, plans = Outcome(step.search, PLANS_KEPT, histories_kept=0), self.days[step.day]
        for run in self._store.runs(step.search):
            outcome.add(run)
        outcome.combine()
        self.taken.append(taken := Taken(step, outcome, len(plans.plans)))
        runs = outcome.feasible_runs()
        if self.problem.is_raced:  # one that is far behind is not worth costing again with other vehicles
            known = plans.costs_within(step.limits, step.prices).min(initial=math.inf)
            runs = [run for run in runs if self.cost_of(step, run) <= known + _FAR_BEHIND * run.costs.total]
        plans.add((run.routes for run in runs), step.prices, self.problem.is_raced)
        for sibling in self.siblings[step.day] if self.problem.is_raced else ():
            self.days[sibling].borrow(plans.plans[taken.plans_before :])
        if taken.is_finished:
            self._finished[step.day].append(taken)

    def cost_of(self, step: Step, run: Run) -> float:
        return run.cost_under(at_prices(self.problem.all_days[step.day].instance, step.prices).carbon)

    @property
    def steps(self) -> list[Step]:
        return [taken.step for taken in self.taken]

    def finished(self, day: int, prices: Prices = ()) -> list[Taken]:
        return [taken for taken in self._finished[day] if taken.step.prices == prices]

    def runs_on(self, day: int) -> list[Taken]:
        """The finished searches at the prices of any year."""
        return [taken for taken in self._finished[day] if taken.step.point is None]

    def step(
        self,
        day: int,
        limits: Limits,
        prices: Prices = (),
        point: Point | None = None,
        start: tuple[Route, ...] | None = None,
    ) -> Step:
        """In a race it is one run, from `start` or by default from the nearest plan."""
        problem, share = self.problem, 1 if point is None else BREAK_EVEN_SHARE
        earlier = sum(taken.step.limits == limits for taken in self._finished[day])
        budget = budget_for(problem, day, limits, share, problem.solver.seed * _SEEDS_APART + earlier)
        if not problem.is_raced:
            start = ()
        elif start is None:
            start = self._nearest(day, limits, prices)
        search = problem.search(day, limits, prices, budget=budget, start=start)
        return Step(day, limits, prices, search, point, bool(start))

    def dead_ends(self) -> list[Taken]:
        """The searches within whose limits their day has no plan."""
        return [
            taken
            for day, plans in enumerate(self.days)
            for taken in self.finished(day)
            if plans.best(taken.step.limits) == NO_PLAN
        ]

    def covering(self, day: int, limits: Limits, prices: Prices = ()) -> list[Taken]:
        """The searches that had these vehicles or more, and have the same best plan."""
        plans, searches = (
            self.days[day],
            self.runs_on(day) if self.problem.is_raced else self.finished(day, prices),
        )
        best, wider = (
            plans.best(limits, prices),
            [one for one in searches if is_within(limits, one.step.limits)],
        )
        same = {
            own for own in {one.step.limits for one in wider} if plans.best(own, prices) == best != NO_PLAN
        }
        return [taken for taken in wider if taken.step.limits in same]

    def obstacles(self, day: int, limits: Limits) -> tuple[str, ...]:
        """Why these vehicles provably cannot serve the day."""
        if (day, limits) not in self._searches:
            self._searches[day, limits] = self.problem.search(day, limits)
        return self._searches[day, limits].obstacles

    def blocking_day(self, limits: Limits, among: Iterable[int]) -> int | None:
        unserved = (day for day in sorted(among) if self.days[day].best(limits) == NO_PLAN)
        return next((day for day in unserved if self.obstacles(day, limits)), None)

    def next_steps(self) -> list[Step]:
        """Searches that can run side by side. There are none once every composition is covered."""
        dead_ends = self.dead_ends()
        # A race searches at the prices of later years only for its leaders.
        cases = dict.fromkeys(
            (one.day, () if self.problem.is_raced else one.prices)
            for year in self.problem.years
            for one in year.days
        )
        cases |= dict.fromkeys(self._without_couriers() if self.problem.is_raced else ())
        wanted = {case: self._wanted(*case, dead_ends) for case in cases}
        # The earliest year goes first, so that later ones can start from its plans.
        stages = {case: (bool(case[1]), self.problem.all_days[case[0]].first_year) for case in cases}
        stage = min((stages[case] for case in cases if wanted[case]), default=None)
        blocked, searched = dict[tuple[int, Limits], None](), []
        for day, prices in (case for case in cases if stages[case] == stage):
            # So does the busiest day, since what it rules out need not be searched on the others.
            busiest = max(sorted(self._companions[day]), key=self._size)
            may_wait = day != busiest and wanted[busiest, ()] and stages[busiest, ()] == stage
            for limits in wanted[day, prices]:
                if may_wait and self.finished(day) and self.days[busiest].best(limits) == NO_PLAN:
                    continue
                if (blocking := self.blocking_day(limits, self._companions[day])) is not None:
                    blocked[blocking, limits] = None
                else:
                    searched.append((day, limits, prices))
        if blocked:
            return [Step(day, limits, (), self._searches[day, limits]) for day, limits in blocked]
        return [self.step(*one) for one in searched]

    def _without_couriers(self) -> Iterator[tuple[int, Prices]]:
        """Where couriers are cheap, no plan would show what more vehicles do if their price rises."""
        for day, plans in enumerate(self.days):
            if (best := plans.best(self.problem.most)) != NO_PLAN and plans.plans[best].by_courier:
                instance = self.problem.all_days[day].instance
                dearest = max(site.courier_cost or 0.0 for site in instance.network.sites)
                yield day, (Point((COURIER_PRICE,), dearest + _PROHIBITIVE_KM * money_unit(instance)),)

    def _wanted(self, day: int, prices: Prices, dead_ends: list[Taken]) -> list[Limits]:
        dead = [taken.step.limits for taken in dead_ends if taken.step.day in self._companions[day]]
        wanted, baseline = widest(self._uncovered(day, prices, dead)), self.problem.baseline
        if (
            baseline
            and not any(is_within(baseline, limits) for limits in dead)
            and baseline not in wanted
            and not self.covering(day, baseline, prices)
            and (self.finished(day) or self.blocking_day(baseline, self._companions[day]) is not None)
        ):
            wanted.append(baseline)
        return wanted

    def _uncovered(self, day: int, prices: Prices, dead: list[Limits]) -> Iterator[Limits]:
        plans, pending, seen = self.days[day], [self.problem.most], {self.problem.most}
        searched = {taken.step.limits for taken in self.finished(day, prices)}
        bests = [(limits, plans.best(limits, prices)) for limits in searched]
        while pending:
            limits = pending.pop()
            if any(is_within(limits, other) for other in dead):
                continue
            best = plans.best(limits, prices)
            if not any(best == its_best and is_within(limits, other) for other, its_best in bests):
                yield limits
                continue
            for at, used in enumerate(plans.usage[best].tolist() if best != NO_PLAN else ()):
                fewer = (*limits[:at], used - 1, *limits[at + 1 :])
                if used and fewer not in seen:
                    seen.add(fewer)
                    pending.append(fewer)

    def _nearest(self, day: int, limits: Limits, prices: Prices) -> tuple[Route, ...]:
        own = self.days[day].nearest(limits, prices)
        return own or next(
            filter(None, (self.days[other].nearest(limits) for other in self.siblings[day])), ()
        )

    def _size(self, day: int) -> tuple[int, float]:
        best = self.days[day].best(self.problem.most)
        plan = None if best == NO_PLAN else self.days[day].plans[best]
        return (plan.vehicles, plan.total_cost) if plan else (0, 0)


def is_within(limits: Limits, other: Limits) -> bool:
    return all(map(le, limits, other))


def widest(candidates: Iterable[Limits]) -> list[Limits]:
    """Without those that lie within another."""
    kept: list[Limits] = []
    for limits in sorted(candidates, reverse=True):
        if not any(is_within(limits, other) for other in kept):
            kept.append(limits)
    return kept
