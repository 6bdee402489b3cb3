"""One fleet on one day with other values: searched from its usual plan, and again while it has none."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property

from evrp_cli.model.errors import counted
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.design.linear_keys import Paths, Slopes, value_of
from evrp_cli.study.investment.fleet_problem import FleetProblem, Limits, Prices, price_steps
from evrp_cli.study.investment.searches.run_length import budget_for
from evrp_cli.study.investment.searches.search_planner import BREAK_EVEN_SHARE, is_within
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.store import RunStore

# In a race: each try's length as a share of a run, and whether it starts from the usual plan.
_RACE_TRIES = ((BREAK_EVEN_SHARE, True), (1, True), (1, False), (2, True))
_NEAR = 2  # orders left over. With more after two tries, it is given up
_OTHER_TRIES = ((BREAK_EVEN_SHARE, False), (1, False))  # as shares of the replications


class TrialBook:
    """The keys of the trials' stored runs, by their names. A folder's report reads them from its manifest."""

    def __init__(
        self, problem: FleetProblem, store: RunStore, stored: Mapping[str, str] | None = None
    ) -> None:
        self.problem, self.store, self.is_read_only = problem, store, stored is not None
        self.keys = dict(stored or {})
        self.trials: dict[str, Trial] = {}

    def trial(
        self, case: str, day: int, limits: Limits, instance: Instance, start: tuple[Route, ...]
    ) -> "Trial":
        name = f"{case}/{day + 1}/{'+'.join(f'{count:g}' for count in limits)}"
        if name not in self.trials:
            self.trials[name] = Trial(self, name, day, limits, instance, start)
        return self.trials[name]


class Trial:
    def __init__(
        self,
        book: TrialBook,
        name: str,
        day: int,
        limits: Limits,
        instance: Instance,
        start: tuple[Route, ...],
    ) -> None:
        self._book, self._name, self._day, self._start = book, name, day, start
        self.limits, self.instance = limits, instance
        self.tried: list[tuple[Search, list[Run]]] = []
        self.is_over = False
        self._asked_for = ""
        self._slopes: dict[Paths, float] = {}

    @property
    def runs(self) -> Iterator[Run]:
        return (run for _, runs in self.tried for run in runs)

    def next_search(self, others: Iterable["Trial"] = ()) -> Search | None:
        """Read what is stored. None once its tries are used up, or it or another has a plan for it."""
        tries = _RACE_TRIES if self._book.problem.is_raced else _OTHER_TRIES
        while not self.is_over:
            is_far = len(self.tried) > 1 and min(run.violations for run in self.runs) > _NEAR
            if self.tried and (self.best_run(others) or is_far or len(self.tried) == len(tries)):
                break
            if (search := self._search(*tries[len(self.tried)])).obstacles:
                break
            runs = [*self._book.store.runs(search)]
            # A run that failed with an error is tried once in each command.
            is_retried = (
                not self._book.is_read_only
                and search.key != self._asked_for
                and any(run.error for run in runs)
            )
            if len(runs) < len(search.seeds) or is_retried:
                self._asked_for = search.key
                return search
            self.tried.append((search, runs))
        self.is_over = True
        return None

    def best_run(self, others: Iterable["Trial"] = ()) -> Run | None:
        """The others are trials of the same day and values. Their plans count if they fit this fleet."""
        problem = self._book.problem

        def fits(run: Run, limits: Limits) -> bool:
            used = Counter(route.vehicle for route in run.routes)
            return is_within(
                (*(used[name] for name in problem.owned), *limits[len(problem.owned) :]), self.limits
            )

        runs = (run for one in (self, *others) for run in one.runs if run.feasible and fits(run, one.limits))
        return min(runs, key=lambda run: run.costs.total, default=None)

    def added_at(self, prices: Prices, run: Run) -> float:
        """What its best run's plan costs more at the prices of a later year."""
        instance = self._book.problem.within(self.instance, self.limits)
        steps = dict(price_steps(instance, prices))
        if unknown := [keys for keys, step in steps.items() if step and keys not in self._slopes]:
            plan = evaluate(instance, "+".join(instance.vehicles), run.routes)
            for keys in unknown:
                self._slopes[keys] = Slopes(instance, keys, value_of(instance, keys[0]) or 0.0).of(plan)
        return math.fsum(self._slopes[keys] * step for keys, step in steps.items() if step)

    @property
    def is_proved(self) -> bool:
        """That there is no plan."""
        return self.is_over and not self.tried

    @cached_property
    def reason(self) -> str:
        """Of one that is over without a plan."""
        search, runs = self.tried[-1] if self.tried else (self._search(1, False), [])
        outcome = Outcome(search)
        for run in runs:
            outcome.add(run)
        if self.tried and not any(outcome.errors().values()):
            plan = outcome.nearest_plan()
            left = sum(one.rule == "unserved" for one in plan.violations) if plan else 0
            why = f"{counted(left, 'order')} left over" if left else outcome.reasons()[0]
            return f"the search found no plan: {why}"
        return outcome.reasons()[0]

    def _search(self, share: Fraction | int, is_warm: bool) -> Search:
        book, problem, name = self._book, self._book.problem, f"{self._name}/{len(self.tried) + 1}"
        budget = budget_for(problem, self._day, self.limits, share, problem.solver.seed + len(self.tried))
        key = book.keys.get(name, "not-run") if book.is_read_only else None
        search = problem.search_of(self.instance, self.limits, key, budget, self._start * is_warm)
        if not book.is_read_only:
            book.keys[name] = search.key
        return search
