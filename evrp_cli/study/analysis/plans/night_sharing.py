"""Shared plans under an `overnight` block, where a plan's night is scheduled anew for each carbon policy."""

from collections.abc import Iterable, Sequence

import numpy as np

from evrp_cli.model.evaluate import assemble
from evrp_cli.model.plan import Plan
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.study.analysis.envelope import Line, clearly_less, lower_envelope
from evrp_cli.study.analysis.plans.sharing import Offer, Pool, Valuation
from evrp_cli.study.running.search_spec import Search

_NO_POLICY = Carbon()


def valuation_of(pool: Pool, searches: Sequence[Search]) -> Valuation:
    """The searches differ only in their carbon keys."""
    return NightValuation(pool, searches) if searches[0].instance.overnight else Valuation(pool, searches[0])


class NightValuation(Valuation):
    """Routes have one line for each of their nights. The envelope has the nights of the prices solved."""

    def __init__(self, pool: Pool, searches: Sequence[Search]) -> None:
        self._prices = sorted({search.price for search in searches})
        self._best: dict[Carbon, tuple[int, Plan] | None] = {}
        super().__init__(pool, searches[0])

    def _check_own(self, numbers: Iterable[int]) -> None:
        # These stay bounds: one night's figures say nothing of another's.
        self._floor, self._least_kg = self._cost.copy(), self._emissions.copy()
        unsure = [number for number in numbers if self._floor[number] == np.inf]
        self._floor[unsure], self._least_kg[unsure] = -np.inf, 0.0
        super()._check_own(unsure)

    def better_than(self, plan: Plan | None, price: float, carbon: Carbon = _NO_POLICY) -> Offer | None:
        carbon = carbon.with_price(price)
        if (found := self._best_under(carbon)) is None or (plan and not _beats(found[1], plan, carbon)):
            return None
        return Offer(self._routes(found[0]), self._pool.offers[found[0]].found_by)

    def envelope_by_types(self, carbon: Carbon) -> list[tuple[Line, frozenset[str]]]:
        bests = (self._best_under(carbon.with_price(price)) for price in self._prices)
        plans = [plan for _, plan in filter(None, bests)]
        lines = [(Line.of(plan.costs, plan.emissions_kg), frozenset(plan.vehicles_by_type)) for plan in plans]
        # Under vehicles-then-cost, a night that keeps the cap may do with fewer vehicles.
        fewest = min((plan.rank[1] for plan in plans), default=np.inf)
        if all(self._vehicles[number] <= fewest for number in self._hull(carbon)):
            lines += super().envelope_by_types(carbon)
        return [lines[at] for at in lower_envelope([line for line, _ in lines], carbon)]

    def _best_under(self, carbon: Carbon) -> tuple[int, Plan] | None:
        if carbon not in self._best:
            instance, best = self._instance.model_copy(update={"carbon": carbon}), None
            floors = np.where(
                carbon.allows(self._least_kg), self._floor + carbon.cost(self._least_kg), np.inf
            )
            for number in np.lexsort((floors, self._vehicles)).tolist():
                if best and (self._vehicles[number], floors[number]) >= best[1].rank[1:]:
                    break
                if floors[number] < np.inf:
                    plan = assemble(instance, self._fleet, [self._costed[r] for r in self._routes(number)])
                    if plan.feasible and (best is None or _beats(plan, best[1], carbon)):
                        best = number, plan
            self._best[carbon] = best
        return self._best[carbon]


def _beats(plan: Plan, other: Plan, carbon: Carbon) -> bool:
    if plan.rank[1] != other.rank[1]:
        return plan.rank[1] < other.rank[1]
    return clearly_less(plan.total_cost + carbon.credit, other.total_cost + carbon.credit)
