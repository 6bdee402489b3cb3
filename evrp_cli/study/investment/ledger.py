"""The cost of every composition in every year at once, from the plans found so far."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evrp_cli.model.network import Floats
from evrp_cli.study.analysis.envelope import ROUNDING
from evrp_cli.study.investment.finance import Term
from evrp_cli.study.investment.fleet_problem import DayInYear, Limits, Prices, Year
from evrp_cli.study.investment.searches.day_plans import NO_PLAN, Numbers
from evrp_cli.study.investment.searches.day_progress import Standing, standing
from evrp_cli.study.investment.searches.search_planner import SearchPlanner
from evrp_cli.study.investment.years.cash import Owned, later_words, limits_words, with_later
from evrp_cli.study.investment.years.purchase_programme import Programme, Timeline

Chosen = NDArray[np.bool_]


class Ledger:
    """A composition goes by its number, which is its row in `counts`. Those have the form of `Limits`.

    A timeline has a composition for each of the problem's years. Unless that is phased, there is one year.
    """

    def __init__(self, planner: SearchPlanner) -> None:
        self.planner, self.problem = planner, planner.problem
        problem, given = self.problem, planner.problem.baseline
        self._useful = np.max([[1] * len(problem.most), *self._used_by_best_plans()], axis=0)
        spare = problem.sample is not None  # a future may have a use for one vehicle more
        self.most = [
            int(max(used + spare if most == math.inf else most, given[at] if given else 0))
            for at, (most, used) in enumerate(zip(problem.most, self._useful, strict=True))
        ]
        problem.require_few_compositions(self.most)
        self.counts = np.indices([most + 1 for most in self.most]).reshape(len(self.most), -1).T
        self.vehicles = self.counts[:, : len(problem.owned)]
        self.electric_counts = self.vehicles[:, problem.is_electric].sum(axis=1)
        self.electric: Chosen = self.electric_counts > 0
        self._picks: dict[tuple[int, Prices], Numbers] = {}
        self._standings: dict[tuple[int, int, Prices], Standing] = {}
        self.running = self.running_in(problem.years)
        self.feasible: Chosen = np.asarray((self.running < np.inf).all(axis=0))
        # A baseline may have more vehicles than `most` allows. It is listed, but cannot be the best.
        self.allowed: Chosen = np.asarray((self.counts <= problem.most).all(axis=1))
        self._is_given = (self.counts == (given or -1)).all(axis=1)
        self.listed: Chosen = self.allowed | self._is_given

    @cached_property
    def programme(self) -> Programme:
        return Programme.of(self.problem, self.counts, self.problem.years, self.problem.term)

    @cached_property
    def owning(self) -> Floats:
        return self.owning_in(self.problem.years[0], self.problem.term)

    def owning_in(self, year: Year, term: Term) -> Floats:
        """For one year, by composition, if all is bought at the start and kept."""
        owning = self.vehicles @ [*map(term.yearly_cost, year.own.values())]
        if year.connections:
            owning += np.take([*map(term.yearly_cost, year.connections)], self.counts[:, -1])
        return np.asarray(owning)

    @cached_property
    def best(self) -> Timeline | None:
        return self.cheapest(self.allowed)

    @cached_property
    def baseline(self) -> Timeline | None:
        if self.problem.baseline:
            return self.throughout(int(self._is_given.argmax()))
        return self.cheapest(self.least_electric)

    @cached_property
    def least_electric(self) -> Chosen:
        """By year, the compositions with as few electric vehicles as any that has a plan."""
        counts = np.where(self.allowed & (self.running < np.inf), self.electric_counts, np.inf)
        return np.asarray(self.allowed & (self.electric_counts == counts.min(axis=1, keepdims=True)))

    def throughout(self, number: int) -> Timeline:
        return (number,) * len(self.problem.years)

    def has_plans(self, timeline: Timeline) -> bool:
        return bool((self.running[range(len(timeline)), timeline] < np.inf).all())

    def standing(self, day: int, number: int, prices: Prices = ()) -> Standing:
        if (day, number, prices) not in self._standings:
            self._standings[day, number, prices] = standing(self.planner, day, self.limits(number), prices)
        return self._standings[day, number, prices]

    def cost(
        self, timeline: Timeline, running: Floats | None = None, programme: Programme | None = None
    ) -> float:
        """The yearly cost: the present cost, spread evenly over the years."""
        costs = (self.running if running is None else running)[range(len(timeline)), timeline]
        if not self.problem.is_phased:
            return float(self.owning[timeline[0]] + costs[0])
        owning = (programme or self.programme).owning_cost(timeline) * self.problem.term.annuity
        return owning + float(costs @ self.problem.year_weights)

    def cheapest(
        self,
        among: Chosen,
        running: Floats | None = None,
        programme: Programme | None = None,
        owning: Floats | None = None,
    ) -> Timeline | None:
        """`among` marks compositions, for all years or for each. The others replace the ledger's own."""
        running = np.where(among, self.running if running is None else running, np.inf)
        if self.problem.is_phased:
            # More vehicles than any plan uses would only slow the programme down.
            is_useful = (self.vehicles <= self._useful[: len(self.problem.owned)]).all(axis=1)
            programme = programme or self.programme
            return programme.cheapest(np.where(is_useful | programme.pays_idle, running, np.inf))
        number = self.least((self.owning if owning is None else owning) + running[0])
        return None if number is None else (number,)

    def least(self, yearly: Floats) -> int | None:
        """Of those that cost the same, the one with the fewest vehicles, and then the most electric ones."""
        if (lowest := yearly.min()) == np.inf:
            return None
        numbers = np.flatnonzero(yearly <= lowest + ROUNDING * abs(lowest))
        # The sort is stable, so the smallest connection comes first.
        order = np.lexsort((-self.electric_counts[numbers], self.vehicles[numbers].sum(axis=1)))
        return int(numbers[order[0]])

    def ranked(self, year: int) -> Iterator[Timeline]:
        """The cheapest timeline for each choice in this year, by rising cost. Twins count as one choice."""
        among, timeline = np.tile(self.allowed, (len(self.problem.years), 1)), self.best
        while timeline is not None:
            yield timeline
            among[year] &= ~self.twins(timeline[year], year)
            timeline = self.cheapest(among)

    def twins(self, number: int, year: int = 0) -> Chosen:
        """It, and those that differ from it only in a connection that changes no plan."""
        picked = (self.picks(one.day, one.prices) for one in self.problem.years[year].days)
        same_plans = np.all([picks == picks[number] for picks in picked], axis=0)
        return np.asarray(same_plans & (self.vehicles == self.vehicles[number]).all(axis=1))

    def picks(self, day: int, prices: Prices = ()) -> Numbers:
        """The number of each composition's best plan."""
        if (day, prices) not in self._picks:
            self._picks[day, prices] = self.planner.days[day].best_for_all(self.most, prices)
        return self._picks[day, prices]

    def daily(self, day: int, prices: Prices = ()) -> Floats:
        """Infinite without a plan."""
        return np.append(self.planner.days[day].costs(prices), np.inf)[self.picks(day, prices)]

    def running_in(self, years: Sequence[Year]) -> Floats:
        """By year and composition. Infinite where a day has no plan."""
        return np.array([self.over_year(year.days) for year in years])

    def over_year(self, days: tuple[DayInYear, ...], daily: list[Floats] | None = None) -> Floats:
        """A day that never occurs costs nothing, but must have a plan."""
        daily = daily or [self.daily(one.day, one.prices) for one in days]
        parts = (
            one.per_year * costs if one.per_year else np.where(costs < np.inf, 0.0, np.inf)
            for one, costs in zip(days, daily, strict=True)
        )
        return np.asarray(np.sum([*parts], axis=0))

    def limits(self, number: int) -> Limits:
        return tuple(self.counts[number].tolist())

    def number(self, limits: Sequence[float]) -> int:
        return int(np.ravel_multi_index([*map(int, limits)], [most + 1 for most in self.most]))

    def owned(self, number: int) -> Owned:
        return dict(zip(self.problem.owned, self.vehicles[number].tolist(), strict=True))

    def grid_kw(self, number: int) -> float | None:
        return self.problem.grid_kw_in(self.limits(number))

    def name(self, timeline: Timeline) -> str:
        limits = [*map(self.limits, timeline)]
        return with_later(limits_words(self.problem, limits[0]), later_words(self.problem, limits))

    def _used_by_best_plans(self) -> Iterator[list[int]]:
        for day, limits, prices in {(step.day, step.limits, step.prices) for step in self.planner.steps}:
            if (best := self.planner.days[day].best(limits, prices)) != NO_PLAN:
                yield self.planner.days[day].usage[best].tolist()
