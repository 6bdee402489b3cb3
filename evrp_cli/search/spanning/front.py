"""The plans that no other beats on both cost and a term's quantity, by the epsilon-constraint method."""

import heapq
import math
import random

from evrp_cli.model.plan import Route
from evrp_cli.model.spanning.tariff import Block, Tariff
from evrp_cli.search.budget import Budget
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.spanning.pool import Choice, Entry
from evrp_cli.search.spanning.priced_searches import PricedSearches
from evrp_cli.search.spanning.term import Term
from evrp_cli.search.spanning.under_tariff import anneal_near

_LIMITS_SEARCHED = 6
_END_WORK, _ROUND_WORK = 1.0, 0.2  # as shares of one usual search
_SWEEP_WORK = 2.0  # the share of a time limit that is left for choosing among the pooled routes, likewise
_POOLED_FOR_EACH = 400
MOST_LIMITS = 40  # for which a plan is chosen, unless the instance is tiny
_SAME_QUANTITY = 1e-6  # as a share of the largest


def search_front(
    term: Term, fleet: str, settings: SolverSettings, seed: int, budget: Budget
) -> list[tuple[Route, ...]]:
    """Only the limit of the term's tariff counts. With no complete plan, it returns the nearest to one."""
    work = 1 + _END_WORK + 3 * _LIMITS_SEARCHED * _ROUND_WORK + _SWEEP_WORK
    searches = PricedSearches(term, fleet, settings, seed, budget, work)
    tours = searches.search(0.0)
    if not searches.plans:
        return [searches.packed.routes(tours)]
    if not searches.is_over:
        searches.reheat(searches.plans[0], math.inf, _END_WORK)
    kept = dict.fromkeys(searches.pick(_within(math.inf)).ranked[:_POOLED_FOR_EACH])
    kept |= dict.fromkeys(searches.pick(_within(-1.0)).ranked[:_POOLED_FOR_EACH])
    _search_between(searches, term.tariff.limit, kept, random.Random(seed))
    _sweep(searches, term.tariff.limit)
    plans = _unbeaten(searches.plans) or [searches.best_known(_within(math.inf))]
    return [searches.routes_of(plan) for plan in plans]


def _within(limit: float) -> Tariff:
    return Tariff((Block(limit, 0.0),))


def _ends(searches: PricedSearches, limit: float) -> tuple[float, float]:
    least = searches.best_known(_within(-1.0)).quantity
    return least, max(least, min(limit, searches.best_known(_within(math.inf)).quantity))


def _search_between(
    searches: PricedSearches, limit: float, kept: dict[Entry, None], rng: random.Random
) -> None:
    """Each seed takes other limits, so that replications fill each other's gaps."""
    low, high = _ends(searches, limit)
    for part in range(_LIMITS_SEARCHED if low < high else 0):
        tariff = _within(high - (high - low) * (part + rng.random()) / _LIMITS_SEARCHED)
        for number in range(4):
            if searches.is_over:
                return
            pick = searches.pick(tariff)
            if number < 3:
                anneal_near(searches, tariff, pick, number, _ROUND_WORK)
        kept |= dict.fromkeys(pick.ranked[:_POOLED_FOR_EACH])
        if not searches.problem.exhaustive:
            searches.pool.keep_only(kept)


def _sweep(searches: PricedSearches, limit: float) -> None:
    """Choose the cheapest plan under one limit after another, always in the widest stretch still unknown."""
    low, high = _ends(searches, limit)
    step, unknown = _SAME_QUANTITY * high, [(low - high, low, high)]
    solved = 0
    while unknown and not searches.is_over and (solved < MOST_LIMITS or searches.problem.exhaustive):
        _, bottom, top = heapq.heappop(unknown)
        # Halving spreads the plans over the front. From the top down, a narrow stretch takes fewer steps.
        ceiling = (bottom + top) / 2 if top - bottom > 2 * (high - low) / MOST_LIMITS else top
        quantity, solved = searches.pick(_within(ceiling)).plan.quantity, solved + 1
        for start, end in ((bottom, min(quantity, ceiling) - step), (ceiling, top)):
            if start < end:
                heapq.heappush(unknown, (start - end, start, end))


def _unbeaten(plans: list[Choice]) -> list[Choice]:
    front: list[Choice] = []
    for plan in sorted(plans, key=lambda plan: (plan.cost, plan.quantity)):
        if not plan.short_kwh and (not front or plan.quantity < front[-1].quantity):
            front.append(plan)
    return front
