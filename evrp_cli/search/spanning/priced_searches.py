"""Searches at different prices of a term's quantity, and the best plans among their pooled routes."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from evrp_cli.model.spanning.tariff import Tariff
from evrp_cli.search.arrays.packing import Tour, pack
from evrp_cli.search.arrays.problem import Problem
from evrp_cli.search.budget import Budget
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.evolution import iterations_for, run_memetic
from evrp_cli.search.memetic.parameters import parameters_for
from evrp_cli.search.memetic.partition import best_of_pool
from evrp_cli.search.memetic.trajectory import OutOfTime, Trajectory
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.spanning.pool import Entry, RoutePool
from evrp_cli.search.spanning.selection import Choice, Selector
from evrp_cli.search.spanning.term import Term

# Routes: taken from each search, tried with the other vehicle types, and offered to branch and cut.
_HARVESTED, _SWAPPED, _OFFERED = 600, 150, 400
_REHEAT = 0.6  # of the temperature at which a long run starts
_DOMINANT = 1e3  # at the highest price, the quantity costs this many times all else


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
        self.problem, self.pool = self.packed.problem, RoutePool(self.packed, term.per_energy)
        self._iterations, self._work = iterations_for(self.problem, settings), work
        budget.work = self._iterations and math.ceil(self._iterations * work)
        self.plans: list[Choice] = []  # all that serve every customer, in the order found
        self._last: Trajectory | None = None  # its routes are pooled only when they are needed
        self._searches = 0

    @property
    def is_over(self) -> bool:
        return self.budget.time_spent >= 1

    def search(self, price: float) -> list[Tour]:
        """The usual search, from nothing. Its best routes may leave customers out."""
        # Under a time limit, a first plan matters more than all that was to follow it.
        for work in (1.0, self._work) if self.budget.seconds else (1.0,):
            part = self._part(work)
            search = run_memetic(self._priced(price), self.vehicles_first, self._settings, self._seed, part)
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
            search.suit_route_length()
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
            return Pick(start, math.inf, self.pool.entries())
        chosen = selector.choose(relaxed.promising[: None if self.problem.exhaustive else _OFFERED])
        self.plans += [chosen] * (chosen != start)
        best = self.best_known(tariff)
        if best.fits(tariff) and not start.fits(tariff):  # so far only the quantity counted
            return self.pick(tariff)
        return Pick(best, relaxed.price if best.fits(tariff) else math.inf, relaxed.ranked)

    def price_with(self, counts: Array, tariff: Tariff) -> float | None:
        """For plans with just so many vehicles of each type. None if the pool has none within the limit."""
        relaxed = self._selector(tariff, self.best_known(tariff)).relax(self.pool.entries(), counts)
        return relaxed and relaxed.price

    def counts(self, entries: Iterable[Entry]) -> Array:
        types = [entry.tour.vehicle_type for entry in entries]
        return np.bincount(types, minlength=len(self.problem.vehicle_types))

    def _selector(self, tariff: Tariff, start: Choice) -> Selector:
        return Selector(self.problem, tariff, start, self.vehicles_first, self._part(math.inf))

    def _note(self, search: Trajectory) -> None:
        self.budget.done += search.budget.done
        self._last, entries = search, self.pool.add(search.best.tours)
        if not search.best.absent and len(entries) == len(search.best.tours):
            self.plans.append(Choice(tuple(entries)))

    def _pool_routes(self) -> None:
        if search := self._last:
            p, tours, self._last = search.state.problem, best_of_pool(search, _HARVESTED).tours(), None
            self.pool.add(tours)
            self.pool.add_for_every_type(p, [*search.best.tours, *tours[:_SWAPPED]])
            self.pool.add_every_order(p)

    def _priced(self, price: float) -> Problem:
        return pack(self._term.at_price(price), self._fleet).problem

    def _part(self, work: float) -> Budget:
        whole, seconds = self.budget, None
        if whole.seconds:
            seconds = max(1e-6, min(whole.seconds * work / self._work, whole.seconds - whole.elapsed))
        iterations = math.ceil(self._iterations * work) if self._iterations and work < math.inf else None
        return Budget(iterations, seconds, lambda: self.is_over and whole.interrupted)


def highest_price(plan: Choice) -> float:
    return _DOMINANT * (plan.cost or 1.0) / (plan.quantity or 1.0)
