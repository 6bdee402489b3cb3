"""Which searches an investment needs, given those that have been run.

A search with some limits on the counts covers every composition between its plan's vehicles and those
limits. The others have fewer of some type than the plan uses, and each such type gives the limits of a
further search. Limits that leave one day without a plan rule out all below them, on every day.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import le
from typing import NamedTuple

from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.investment.day_plans import NO_PLAN, DayPlans
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits, Point
from evrp_cli.study.results.fleet_result import FleetResult
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.solve import fleet_result
from evrp_cli.study.storage.store import RunStore

PLANS_KEPT = 5


class Step(NamedTuple):
    day: int
    limits: Limits
    point: Point | None
    search: Search


@dataclass(frozen=True)
class Taken:
    step: Step
    outcome: Outcome

    @property
    def is_finished(self) -> bool:
        return len(self.outcome.errors()) == len(self.step.search.seeds)

    @cached_property
    def result(self) -> FleetResult:
        return fleet_result(self.step.search.instance, self.outcome)


class SearchPlanner:
    """Reads the store and solves nothing, so `evrp report` comes to the same result as `evrp invest`."""

    def __init__(self, problem: FleetProblem, store: RunStore) -> None:
        self.problem, self._store = problem, store
        self.days = [DayPlans(day.instance, problem.owned) for day in problem.days]
        self.taken: list[Taken] = []
        self._finished: dict[tuple[int, Point | None], list[Taken]] = {}
        self._steps: dict[tuple[int, Limits, Point | None], Step] = {}

    def add(self, step: Step) -> None:
        outcome = Outcome(step.search, PLANS_KEPT, histories_kept=0)
        for run in self._store.runs(step.search):
            outcome.add(run)
        outcome.combine()
        self.days[step.day].add((run.routes for run in outcome.feasible_runs()), step.point)
        self.taken.append(Taken(step, outcome))
        if self.taken[-1].is_finished:
            self._finished.setdefault((step.day, step.point), []).append(self.taken[-1])

    @property
    def steps(self) -> list[Step]:
        return [taken.step for taken in self.taken]

    def finished(self, day: int, point: Point | None = None) -> list[Taken]:
        return self._finished.get((day, point), [])

    def step(self, day: int, limits: Limits, point: Point | None = None) -> Step:
        if (day, limits, point) not in self._steps:
            self._steps[day, limits, point] = Step(
                day, limits, point, self.problem.search(day, limits, point)
            )
        return self._steps[day, limits, point]

    def dead_ends(self) -> list[Taken]:
        """The searches within whose limits their day has no plan."""
        return [
            taken
            for day, plans in enumerate(self.days)
            for taken in self.finished(day)
            if plans.best(taken.step.limits) == NO_PLAN
        ]

    def covering(self, day: int, limits: Limits) -> list[Taken]:
        """The searches that had these vehicles or more, and have the same best plan."""
        best = self.days[day].best(limits)
        wider = (taken for taken in self.finished(day) if is_within(limits, taken.step.limits))
        return [taken for taken in wider if self.days[day].best(taken.step.limits) == best != NO_PLAN]

    def obstacle(self, limits: Limits) -> Step | None:
        """A day that these vehicles provably cannot serve."""
        unserved = (day for day, plans in enumerate(self.days) if plans.best(limits) == NO_PLAN)
        return next((step for day in unserved if (step := self.step(day, limits)).search.obstacles), None)

    def next_steps(self) -> list[Step]:
        """Searches that can run side by side. There are none once every composition is covered."""
        dead = [taken.step.limits for taken in self.dead_ends()]
        wanted = [widest(self._uncovered(day, dead)) for day in range(len(self.days))]
        baseline = self.problem.baseline
        if baseline and not any(is_within(baseline, limits) for limits in dead):
            for day in range(len(self.days)):
                if baseline not in wanted[day] and not self.covering(day, baseline):
                    wanted[day] += [baseline] * bool(self.finished(day) or self.obstacle(baseline))
        # The busiest day goes first, since what it rules out need not be searched on the others.
        busiest = max(range(len(self.days)), key=self._size)
        steps: dict[Step, None] = {}
        for day, its_limits in enumerate(wanted):
            for limits in its_limits:
                may_wait = day != busiest and wanted[busiest] and self.finished(day)
                if not (may_wait and self.days[busiest].best(limits) == NO_PLAN):
                    steps[self.obstacle(limits) or self.step(day, limits)] = None
        return [step for step in steps if step.search.obstacles] or list(steps)

    def _uncovered(self, day: int, dead: list[Limits]) -> Iterator[Limits]:
        plans, pending, seen = self.days[day], [self.problem.most], {self.problem.most}
        searched = [(taken.step.limits, plans.best(taken.step.limits)) for taken in self.finished(day)]
        while pending:
            limits = pending.pop()
            if any(is_within(limits, other) for other in dead):
                continue
            best = plans.best(limits)
            if not any(best == its_best and is_within(limits, other) for other, its_best in searched):
                yield limits
                continue
            for at, used in enumerate(plans.usage[best].tolist()):
                fewer = (*limits[:at], used - 1, *limits[at + 1 :])
                if used and fewer not in seen:
                    seen.add(fewer)
                    pending.append(fewer)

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
