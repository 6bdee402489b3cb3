"""The compositions that could still win, and their next runs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.model.plan import Route
from evrp_cli.study.investment.fleet_problem import Limits, Prices
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.near_misses import near_misses
from evrp_cli.study.investment.searches.day_progress import FIRST_DOUBT
from evrp_cli.study.investment.searches.search_planner import SearchPlanner, Step, is_within
from evrp_cli.study.investment.years.purchase_programme import Timeline

_MOST_LEADERS = 8
_MOST_PHASED_LEADERS = 4  # for each year in which the days change
_TURNS = "best", "nothing", "other", "nothing", "best", "other"
_RETRIES = 0.5  # for a promising composition without a plan, as a share of the replications


def doubt(ledger: Ledger, timeline: Timeline, other: Timeline) -> float:
    """What better plans could save it a year, on the days on which the other has different ones."""
    problem, total = ledger.problem, 0.0
    for year, weight, ours, theirs in zip(problem.years, problem.year_weights, timeline, other, strict=True):
        for day, per_year, prices in year.days:
            if per_year and (picks := ledger.picks(day, prices))[ours] != picks[theirs]:
                total += weight * per_year * ledger.standing(day, ours, prices).doubt
    return total


def could_win(ledger: Ledger, timeline: Timeline) -> bool:
    assert ledger.best is not None
    lowest = ledger.cost(ledger.best)
    return ledger.cost(timeline) - lowest <= doubt(ledger, timeline, ledger.best) + SAME_COST * abs(lowest)


def alternatives(ledger: Ledger) -> list[Timeline]:
    """For each year, the cheapest timelines that differ in it. A year whose days are new has more."""
    problem, turns = ledger.problem, {day.first_year - 1 for day in ledger.problem.all_days}
    most = _MOST_PHASED_LEADERS if problem.is_phased else _MOST_LEADERS
    by_year = (
        islice(ledger.ranked(year), most if year in turns else 2) for year in range(len(problem.years))
    )
    return sorted(dict.fromkeys(chain(*by_year)), key=lambda one: (one != ledger.best, ledger.cost(one)))


def contenders(ledger: Ledger) -> Iterator[Timeline]:
    """The alternatives, and any fleet that is owned throughout and would otherwise be reported as a tie."""
    yield from (found := alternatives(ledger))
    if ledger.best is None:
        return
    most_doubt = FIRST_DOUBT * np.abs(ledger.running[:, ledger.feasible]).max(initial=0)
    near = ledger.cost(ledger.best) + most_doubt
    for one in map(ledger.throughout, np.flatnonzero(ledger.allowed & ledger.feasible).tolist()):
        if one not in found and ledger.cost(one) <= near and differs(ledger, one):
            yield one


def differs(ledger: Ledger, timeline: Timeline) -> bool:
    """From the best, in more than a connection that it has no use for."""
    assert ledger.best is not None
    return not all(ledger.twins(number, year)[timeline[year]] for year, number in enumerate(ledger.best))


def race_steps(ledger: Ledger, others: Iterable[Sequence[Limits]] = ()) -> list[Step]:
    """One more run on each day of each leader. `others` count as leaders, with their limits by year."""
    planner, problem = ledger.planner, ledger.problem
    if not problem.is_raced:
        return []
    leaders = [one for one in contenders(ledger) if could_win(ledger, one)]
    leaders += [tuple(map(ledger.number, one)) for one in others if np.less_equal(one, ledger.most).all()]
    # Every saving is stated against the baseline, so it is searched as well as the best.
    leaders += [ledger.baseline] if ledger.baseline and ledger.has_plans(ledger.baseline) else []
    wanted: dict[tuple[int, int], dict[Prices, None]] = {}
    for timeline in leaders:
        for year, number in zip(problem.years, timeline, strict=True):
            for one in (one for one in year.days if one.per_year):
                wanted.setdefault((one.day, number), {})[one.prices] = None
    steps, served = list(_retries(ledger)), set[tuple[int, int]]()
    # Where the best plan of more vehicles fits fewer, one run serves both.
    for day, number in sorted(wanted, reverse=True):
        by_year = [*wanted[day, number]]
        found, limits = ledger.standing(day, number, by_year[0]), ledger.limits(number)
        if not found.is_done and (plan := (day, int(ledger.picks(day, by_year[0])[number]))) not in served:
            served.add(plan)
            # Every other run is at the prices of a later year, from the last year backwards.
            prices = by_year[-(found.runs // 2) % len(by_year)] if found.runs % 2 == 0 else by_year[0]
            steps.append(planner.step(day, limits, prices, start=_start(planner, day, limits, prices)))
    return steps


def _retries(ledger: Ledger) -> Iterator[Step]:
    """A short run may miss the plan of a tight fleet, and a vehicle fewer is worth more than any route."""
    planner, most = ledger.planner, math.ceil(_RETRIES * ledger.problem.solver.replications)
    wanted = [(miss.day, miss.limits) for miss in near_misses(ledger, searched_only=True)]
    # Without these two there is no answer at all.
    for needed in filter(None, (ledger.problem.baseline, None if ledger.best else ledger.problem.most)):
        failed = (one.step for one in planner.dead_ends() if not one.step.search.obstacles)
        wanted += [(step.day, needed) for step in failed if is_within(needed, step.limits)]
    for day, limits in dict.fromkeys(wanted):
        if _runs_with(planner, day, limits) < most and not planner.obstacles(day, limits):
            yield planner.step(day, limits, start=_start(planner, day, limits, ()))


def _runs_with(planner: SearchPlanner, day: int, limits: Limits) -> int:
    return sum(taken.step.limits == limits for taken in planner.runs_on(day))


def _start(planner: SearchPlanner, day: int, limits: Limits, prices: Prices) -> tuple[Route, ...]:
    """Runs take turns: from the best plan, from nothing, and from the best of another fleet or day."""
    plans, runs = planner.days[day], _runs_with(planner, day, limits)
    best, turn = plans.nearest(limits, prices), _TURNS[runs % len(_TURNS)]
    if turn == "other":
        others = [planner.days[other].nearest(limits) for other in planner.siblings[day]]
        others += [plans.nearest(neighbour, prices) for neighbour in _neighbours(limits, planner)]
        visits = {route.stops for route in best}
        if others := [one for one in dict.fromkeys(others) if one and {r.stops for r in one} != visits]:
            return others[runs // len(_TURNS) % len(others)]
    return () if turn == "nothing" else best


def _neighbours(limits: Limits, planner: SearchPlanner) -> Iterator[Limits]:
    """With one vehicle changed for another type, and then with one more."""
    types = range(len(planner.problem.owned))
    for fewer, more in [
        *((a, b) for a in types for b in types if a != b and limits[a]),
        *((-1, b) for b in types),
    ]:
        yield tuple(count + (at == more) - (at == fewer) for at, count in enumerate(limits))
