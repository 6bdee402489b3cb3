"""Searches at different prices of a term's quantity, and the best plans among their pooled routes."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route
from evrp_cli.model.rule_families import night_types
from evrp_cli.model.spanning.tariff import Tariff
from evrp_cli.search.arrays.packing import Tour, pack
from evrp_cli.search.arrays.problem import Problem
from evrp_cli.search.budget import Budget
from evrp_cli.search.effort import iterations_for
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.evolution import run_memetic
from evrp_cli.search.memetic.parameters import parameters_for
from evrp_cli.search.memetic.partition import best_of_pool
from evrp_cli.search.memetic.trajectory import OutOfTime, Trajectory
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.spanning.night_term import NightTerm
from evrp_cli.search.spanning.pool import Choice, Entry, RoutePool
from evrp_cli.search.spanning.selection import Selector
from evrp_cli.search.spanning.term import Term

# Routes: taken from each search, tried with the other vehicle types, and offered to branch and cut.
_HARVESTED, _SWAPPED, _OFFERED = 600, 150, 400
_SHORTENED = 40  # likewise, and tried with fewer orders where couriers can take them
_REHEAT = 0.6  # of the temperature at which a long run starts
_DOMINANT = 1e3  # at the highest price, the quantity costs this many times all else
_SHORT_NIGHT = 8  # the factor by which the night's price rises while no plan fits into it


class Pick(NamedTuple):
    """The best plan in the pool under some tariff."""

    plan: Choice
    price: float  # at which the relaxation values the quantity; the highest if the plan is over the limit
    ranked: list[Entry]  # the pool, by rising reduced cost


class PricedSearches:
    def __init__(
        self, term: Term, fleet: str, settings: SolverSettings, seed: int, budget: Budget, work: float
    ) -> None:
        """`work` is that of all searches together, as a multiple of one usual search."""
        self._term, self._fleet, self._settings, self._seed, self.budget = term, fleet, settings, seed, budget
        unpriced = term.at_price(0.0)
        self.packed, self.vehicles_first = pack(unpriced, fleet), unpriced.objective == "vehicles-then-cost"
        self.problem = p = self.packed.problem
        has_night = night_types(unpriced, fleet)
        self._night = NightTerm(unpriced, fleet, self.packed, term.tariff) if has_night else None
        by_courier = (self._priced(1.0) if p.has_couriers else p).courier_costs - p.courier_costs
        self.pool = RoutePool(self.packed, term.per_energy, by_courier, self._night)
        self.is_night_exact = True  # the last search priced its plan's night as it is, and no other too high
        self._iterations, self._work = iterations_for(p.customers, settings), work
        budget.work = self._iterations and math.ceil(self._iterations * work)
        self.plans: list[Choice] = []  # all that serve every customer, in the order found
        self._last: Trajectory | None = None  # its routes are pooled only when they are needed
        self._searches = 0
        self.evaluated = cache(partial(evaluate, term.instance, fleet))

    @property
    def is_over(self) -> bool:
        return self.budget.time_spent >= 1

    def search(self, price: float, start: Sequence[Tour] = ()) -> list[Tour]:
        """The usual search. Its best routes may leave customers out."""
        # Under a time limit, a first plan matters more than all that was to follow it.
        for work in (1.0, self._work) if self.budget.seconds else (1.0,):
            p, part = self._priced(price), self._part(work)
            search = run_memetic(p, self.vehicles_first, self._settings, self._seed, part, start)
            self._note(search)
            if self.plans or self.is_over:
                break
        return search.best.tours

    def reheat(
        self,
        start: Choice,
        price: float,
        work: float,
        counts: Array | None = None,
        vehicles: int | None = None,
    ) -> None:
        """Anneal from a plan, with at most `counts` vehicles of each type, and at most `vehicles` in all."""
        self._pool_routes()
        p, self._searches = self._priced(min(price, highest_price(start))), self._searches + 1
        if counts is not None:
            p.vehicle_types["count"] = counts
        search = Trajectory(
            p, False, parameters_for(p), self._seed + (self._searches << 32), self._part(work)
        )
        with suppress(OutOfTime):
            search.start_from([entry.tour for entry in start.entries], vehicles)
            search.calibrate()
            search.suit_routes()
            search.cool(
                _REHEAT * search.parameters.single_hot, search.parameters.single_cold, 1, overload=True
            )
        self._note(search)

    def best_known(self, tariff: Tariff) -> Choice:
        return min(self.plans, key=lambda plan: plan.rank(tariff, self.vehicles_first))

    def pick(self, tariff: Tariff) -> Pick:
        start = self.best_known(tariff)
        if self.is_over:
            return Pick(start, math.inf, [])
        self._pool_routes()
        selector = self._selector(tariff, start)
        if (relaxed := selector.relax(self.pool.entries())) is None:
            return self._picked(start, tariff, None, self.pool.entries())
        chosen = selector.choose(relaxed.promising[: None if self.problem.exhaustive else _OFFERED])
        self.plans += [chosen] * (chosen != start)
        best = self.best_known(tariff)
        # So far only the shortfall counted, or only the quantity.
        if (start.short_kwh and not best.short_kwh) or (best.fits(tariff) and not start.fits(tariff)):
            return self.pick(tariff)
        return self._picked(best, tariff, relaxed.price if best.fits(tariff) else None, relaxed.ranked)

    def routes_of(self, plan: Choice) -> tuple[Route, ...]:
        """Departures and amounts are left to the evaluator, unless the night is better for stating them."""
        plain = self.packed.routes(entry.tour for entry in plan.entries)
        if not (self._night and plan.bought):
            return plain
        bought, stated = iter(plan.bought), {}
        for tour, _, _, need in plan.entries:
            if need:
                stated[tour] = self._night.needs.route(tour, need.buying(next(bought)))
        tours = sorted(entry.tour for entry in plan.entries)
        timed = tuple(stated.get(tour, route) for tour, route in zip(tours, plain, strict=True))
        best, *others = dict.fromkeys([plain, tuple(one._replace(departure_h=None) for one in timed), timed])
        for routes in others:
            best = routes if self.evaluated(routes).beats(self.evaluated(best)) else best
        return best

    def _picked(self, plan: Choice, tariff: Tariff, price: float | None, ranked: list[Entry]) -> Pick:
        if self._night and plan.short_kwh:
            self._night.raise_prices(_SHORT_NIGHT)
            return Pick(plan, tariff.blocks[-1].price, ranked)
        return Pick(plan, math.inf if price is None else price, ranked)

    def price_with(self, counts: Array, tariff: Tariff) -> float | None:
        """For plans with just so many vehicles of each type. None if the pool has none within the limit."""
        relaxed = self._selector(tariff, self.best_known(tariff)).relax(self.pool.entries(), counts)
        if self._night and relaxed is None:
            self._night.raise_prices(2)
        return relaxed and relaxed.price

    def counts(self, entries: Iterable[Entry]) -> Array:
        types = np.array([entry.tour.vehicle_type for entry in entries], np.int64)
        return np.bincount(types, minlength=len(self.problem.vehicle_types))

    def _selector(self, tariff: Tariff, start: Choice) -> Selector:
        return Selector(self.pool, tariff, start, self.vehicles_first, self._part(math.inf))

    def _note(self, search: Trajectory) -> None:
        self.budget.done += search.budget.done
        self._last, entries = search, self.pool.add(search.best.tours)
        if not search.best.absent and len(entries) == len(search.best.tours):
            plan, bill = self.pool.plan_of(entries, self._term.tariff)
            self.plans.append(plan)
            if self._night:
                types, needs = (
                    [e.tour.vehicle_type for e in entries if e.need],
                    [e.need for e in entries if e.need],
                )
                self.is_night_exact = self._night.is_priced_exactly(types, needs, bill)
                if self._term.unlimited != self._term.tariff:
                    self.plans.append(self.pool.plan_of(entries, self._term.unlimited)[0])

    def _pool_routes(self) -> None:
        if search := self._last:
            p, tours, self._last = search.state.problem, best_of_pool(search, _HARVESTED).tours(), None
            self.pool.add(tours)
            self.pool.add_for_every_type(p, [*search.best.tours, *tours[:_SWAPPED]])
            if p.has_couriers:
                self.pool.add_shortened(p, [*search.best.tours, *tours[:_SHORTENED]])
            others = self._night.needs.other_problems if self._night and not self._searches else []
            for priced in (p, *others):
                self.pool.add_every_order(priced)

    def _priced(self, price: float) -> Problem:
        return pack(
            self._term.at_price(price), self._fleet, self._night.prices(price) if self._night else None
        ).problem

    def _part(self, work: float) -> Budget:
        whole, seconds = self.budget, None
        if whole.seconds:
            seconds = max(1e-6, min(whole.seconds * work / self._work, whole.seconds - whole.elapsed))
        iterations = math.ceil(self._iterations * work) if self._iterations and work < math.inf else None
        # A reference to `self` would make a cycle, which keeps every search's tables in memory.
        return Budget(iterations, seconds, lambda: whole.time_spent >= 1 and whole.interrupted)


def highest_price(plan: Choice) -> float:
    return _DOMINANT * (abs(plan.cost) or 1.0) / (plan.quantity or 1.0)
