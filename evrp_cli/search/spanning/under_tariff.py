"""The cheapest plan under a tariff and a night: rounds of annealing at set prices, and set partitioning."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from evrp_cli.model.plan import Route
from evrp_cli.model.spanning.tariff import Tariff
from evrp_cli.search.arrays.packing import Tour
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.spanning.pool import Choice
from evrp_cli.search.spanning.priced_searches import Pick, PricedSearches
from evrp_cli.search.spanning.term import Term

_ROUNDS = 6
_NIGHT_ROUNDS = 4  # where the night is the only term, since its cuts make each round dearer
_WARM_ROUNDS = 1
_ROUND_WORK = 0.18  # as a share of one usual search
_POOLED = 2500


class Found(NamedTuple):
    routes: tuple[Route, ...]
    unlimited: Choice | None = None  # the best plan found that need not keep the tariff's limit


def search_under(
    term: Term, fleet: str, settings: SolverSettings, seed: int, budget: Budget, start: Sequence[Tour] = ()
) -> Found:
    """If no plan within the limit is found, the routes are those that come nearest to it."""
    rounds = _ROUNDS if term.instance.carbon.spans_routes else _NIGHT_ROUNDS
    searches = PricedSearches(term, fleet, settings, seed, budget, 1 + rounds * _ROUND_WORK)
    tariff, price = term.tariff, term.tariff.blocks[-1].price
    tours = searches.search(price, start)
    if not searches.plans:
        return Found(searches.packed.routes(tours))
    best, recorded = searches.plans[0], None
    # A time limit is there to be used, and on a tiny instance the rounds cost little and try every order.
    is_exact = tariff.agrees_with(price, best.quantity) and searches.is_night_exact
    is_done = is_exact and not (budget.seconds or searches.problem.exhaustive)
    # At one price, the first search has found the best plan without the limit. At several, the pool must.
    needs_own_pick = len(term.unlimited.blocks) > 1 and tariff.limit < math.inf and not is_done
    if needs_own_pick:
        searches.pick(term.unlimited)
    for number in range(rounds + 1):
        if not is_done:
            pick = searches.pick(tariff)
            best = pick.plan
        if best.fits(tariff) and best != recorded:
            budget.record(best.cost + tariff.cost(best.quantity))
            recorded = best
        # A plan that is good already needs only its price confirmed.
        is_kept = start and number >= _WARM_ROUNDS and best.fits(tariff) and not best.short_kwh
        if is_done or is_kept or searches.is_over or number == rounds:
            break
        if not searches.problem.exhaustive:
            searches.pool.keep_only(pick.ranked[:_POOLED])
        anneal_near(searches, tariff, pick, number, _ROUND_WORK)
    if needs_own_pick:
        searches.pick(term.unlimited)
    free = searches.best_known(term.unlimited)
    return Found(_confirmed(searches, tariff, best), None if free.short_kwh else free)


def _confirmed(searches: PricedSearches, tariff: Tariff, best: Choice) -> tuple[Route, ...]:
    """The kernels' times can differ from the evaluator's by enough to leave a night short."""
    routes = searches.routes_of(best)
    if not (best.bought and best.fits(tariff)) or searches.evaluated(routes).feasible:
        return routes
    ranked = sorted(searches.plans, key=lambda plan: plan.rank(tariff, searches.vehicles_first))
    others = (searches.routes_of(plan) for plan in ranked if plan.fits(tariff))
    return next((other for other in others if searches.evaluated(other).feasible), routes)


def anneal_near(searches: PricedSearches, tariff: Tariff, pick: Pick, number: int, work: float) -> None:
    """One price tends to give all routes to one vehicle type, so two rounds in three limit each type's count.

    They take the counts of the best plan, and those with one vehicle changed for a type that adds more.
    """
    plan, counts = pick.plan, searches.counts(pick.plan.entries)
    if plan.fits(tariff) and number % 3:
        if number % 3 == 1:
            counts = _with_one_changed(searches, counts)
        price = searches.price_with(counts, tariff)
        searches.reheat(plan, 2 * pick.price if price is None else price, work, counts)
    elif plan.fits(tariff) and searches.vehicles_first:
        fewest = min(searches.plans, key=lambda other: len(other.entries))
        if len(fewest.entries) < len(plan.entries):
            searches.reheat(fewest, math.inf, work, vehicles=len(plan.entries) - 1)
        else:
            searches.reheat(plan, pick.price, work, vehicles=len(plan.entries))
    else:
        searches.reheat(plan, pick.price, work)


def _with_one_changed(searches: PricedSearches, counts: Array) -> Array:
    """Towards the counts of the first search, which knew no limit and so found the cheaper vehicles."""
    lacking = searches.counts(searches.plans[0].entries) - counts
    changed = counts.copy()
    if lacking.max() > 0:
        changed[lacking.argmax()] += 1
        changed[lacking.argmin()] -= lacking.min() < 0
    return changed
