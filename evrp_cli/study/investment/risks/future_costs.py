"""What the leading fleets cost in each future. The vehicles are bought first, and the routes adapt."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from evrp_cli.formats.snapshot import are_alike, with_overrides
from evrp_cli.model.network import Floats
from evrp_cli.study.investment.decision_parts import FleetFutures
from evrp_cli.study.investment.fleet_problem import DayInYear, Limits, Prices, at_prices
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.near_misses import near_misses
from evrp_cli.study.investment.race import alternatives
from evrp_cli.study.investment.risks.future import Future, Futures
from evrp_cli.study.investment.risks.trial_runs import Trial, TrialBook
from evrp_cli.study.investment.years.holdings import holdings_in
from evrp_cli.study.investment.years.purchase_programme import Programme, Timeline
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.uncertainty.robustness import Robustness

FIRST_FUTURES = 32  # their winners are searched further, and in a phased investment only theirs are sought
_MOST_RACED = 3
_NEXT_CHEAPEST = 3
_ALL_UP_TO = 16  # fleets, where each future's searches are quick or not needed


def futures_of(ledger: Ledger, most: int | None = None) -> list[Future]:
    if (sample := ledger.problem.sample) is None:
        return []
    futures = Futures(ledger.problem)
    return [futures.of(sample.values(number)) for number in range(1, sample.size + 1)[:most]]


def winners(ledger: Ledger, futures: list[Future]) -> list[Timeline]:
    """The cheapest at each future's prices with the plans at hand, the commonest first."""
    problem, found = ledger.problem, Counter[Timeline | None]()
    for term, years, _ in futures:
        running = ledger.running_in(years)
        if problem.is_phased:
            programme = Programme.of(problem, ledger.counts, years, term)
            found[ledger.cheapest(ledger.allowed, running, programme)] += 1
        else:
            found[ledger.cheapest(ledger.allowed, running, owning=ledger.owning_in(years[0], term))] += 1
    return [timeline for timeline, _ in found.most_common() if timeline]


def raced_winners(ledger: Ledger) -> list[list[Limits]]:
    """A fleet that was searched less than the best would lose futures for that alone."""
    found = winners(ledger, futures_of(ledger, FIRST_FUTURES))[:_MOST_RACED]
    return [[*map(ledger.limits, timeline)] for timeline in found]


class FutureCosts:
    def __init__(self, ledger: Ledger, book: TrialBook) -> None:
        self._ledger, self._problem, self._futures = ledger, ledger.problem, futures_of(ledger)
        self.choices = self._choices()
        # By future and day, and then by composition.
        self._trials = {
            (number, day): (prices, trials)
            for number in range(len(self._futures))
            for day, prices, trials in self._trials_in(number, book)
        }

    def next_searches(self) -> list[Search]:
        groups = (trials.values() for _, trials in self._trials.values())
        return [search for group in groups for trial in group if (search := trial.next_search(group))]

    def result(self) -> FleetFutures:
        """Once there are no searches left."""
        assert self._problem.sample is not None
        names = tuple(map(self._ledger.name, self.choices))
        costs = np.array([self._costs_in(number) for number in range(len(self._futures))])
        missing = {
            (number + 1, names[at]): self._why_not(number, self.choices[at])
            for number, at in np.argwhere(costs == np.inf).tolist()
        }
        limits = tuple(tuple(map(self._ledger.limits, timeline)) for timeline in self.choices)
        return FleetFutures(Robustness(self._problem.sample, names, costs), limits, missing)

    def _choices(self) -> list[Timeline]:
        ledger, problem = self._ledger, self._problem
        assert ledger.best is not None
        cheapest = winners(ledger, self._futures[: FIRST_FUTURES if problem.is_phased else None])
        needs_search = any(future.changes for future in self._futures)
        if problem.is_phased or (needs_search and problem.is_raced):
            following = alternatives(ledger)[: 1 + _NEXT_CHEAPEST if needs_search else None]
        else:
            following = [*islice(ledger.ranked(0), _ALL_UP_TO)]
        chosen = [ledger.best, *filter(None, [ledger.baseline]), *following, *cheapest]
        chosen = [one for one in chosen if ledger.has_plans(one)]
        return [*dict.fromkeys([*chosen, *(self._for_other_days() if needs_search else ())])]

    def _for_other_days(self) -> Iterator[Timeline]:
        """The best with one more vehicle for harder days, and the near misses for easier ones."""
        ledger, best = self._ledger, self._ledger.best or ()
        for more in np.eye(len(ledger.most), dtype=int):
            counts = ledger.counts[list(best)] + more
            if (counts <= np.minimum(ledger.most, self._problem.most)).all():
                yield tuple(map(ledger.number, counts.tolist()))
        if not self._problem.is_phased:
            yield from ((ledger.number(miss.limits),) for miss in islice(near_misses(ledger), 2))

    def _trials_in(self, number: int, book: TrialBook) -> Iterator[tuple[int, Prices, dict[int, Trial]]]:
        """Each day that the future changes is searched at the prices of its first year."""
        ledger, future = self._ledger, self._futures[number]
        for day, changes in future.changes.items():
            usual = self._problem.all_days[day].instance
            changed = with_overrides(usual, changes)
            if are_alike(changed, usual):
                continue
            years = [(at, one) for at, year in enumerate(future.years) for one in year.days if one.day == day]
            prices, trials = years[0][1].prices, {}
            for fleet in dict.fromkeys(timeline[at] for timeline in self.choices for at, _ in years):
                limits, instance = ledger.limits(fleet), at_prices(changed, prices)
                start = ledger.planner.days[day].nearest(limits)
                trials[fleet] = book.trial(f"future {number + 1}", day, limits, instance, start)
            yield day, prices, trials

    def _costs_in(self, number: int) -> list[float]:
        """Unlike `Ledger.cost` at other prices, it keeps the purchases and sales that were planned."""
        ledger, future = self._ledger, self._futures[number]
        running = np.array(
            [
                ledger.over_year(year.days, [self._daily(number, one) for one in year.days])
                for year in future.years
            ]
        )
        if not self._problem.is_phased:
            yearly = ledger.owning_in(future.years[0], future.term) + running[0]
            return [float(yearly[fleet]) for (fleet,) in self.choices]
        term, holdings = future.term, holdings_in(future.years)
        discounts = [term.discount(year + 1) for year in range(len(future.years))]
        return [
            term.annuity
            * (
                math.fsum(
                    holdings[at].present_cost(term) * count for at, count in ledger.programme.chosen(one)
                )
                + float(running[range(len(one)), one] @ discounts)
            )
            for one in self.choices
        ]

    def _daily(self, number: int, one: DayInYear) -> Floats:
        if (number, one.day) not in self._trials:
            return self._ledger.daily(one.day, one.prices)
        (searched_at, trials), costs = (
            self._trials[number, one.day],
            np.full(len(self._ledger.counts), np.inf),
        )
        for fleet, trial in trials.items():
            if run := trial.best_run(trials.values()):
                costs[fleet] = run.cost_under(trial.instance.carbon)
                if one.prices != searched_at:
                    costs[fleet] += trial.added_at(one.prices, run)
        return costs

    def _why_not(self, number: int, timeline: Timeline) -> tuple[str, str]:
        """The first day without a plan."""
        for fleet, year in zip(timeline, self._futures[number].years, strict=True):
            for one in (one for one in year.days if self._daily(number, one)[fleet] == np.inf):
                trials = self._trials.get((number, one.day), ((), {}))[1]
                reason = trials[fleet].reason if trials else "no plan was found at the usual values"
                return self._problem.all_days[one.day].label, reason
        raise AssertionError("an infinite cost has a day without a plan")
