"""Bounds under a cap or a selling price, by Lagrangian relaxation. Importing this does not import numba.

Emissions get one price, the prover bounds the cost at that price, and the tariff turns that into a bound
under the policy. That is the cost of the best blend of plans, which may be below that of any one.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.money import in_unit, is_cheaper
from evrp_cli.model.plan import Plan, Route
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.standing import Watcher
from evrp_cli.search.proof import PROVED_WITHIN, Proof, beyond_proof, compile_prover, run_proof
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings
from evrp_cli.search.spanning.term import emissions_term

ALLOWS_BLENDS = "the bound puts one price on emissions, and so allows a blend of two plans"
MAY_NEED_FEWER = "the bound does not show that fewer vehicles cannot keep carbon.cap_kg"
_MOST_PRICES = 8
_SEARCH = SolverSettings(effort=0.3)  # gives the prover good plans to start from
_SEARCH_SHARE = 0.3  # of the time


def prove_under_policy(
    instance: Instance,
    fleet: str,
    routes: Sequence[Route] | None,
    seconds: float,
    should_stop: Callable[[], bool] | None = None,
    watch: Watcher | None = None,
) -> Proof:
    """`run_proof` for any carbon policy."""
    if not instance.carbon.spans_routes or beyond_proof(instance, fleet):
        return run_proof(instance, fleet, routes, seconds, should_stop, watch)
    compile_prover()
    return _Relaxation(instance, fleet, Clock(seconds, should_stop), should_stop).run(tuple(routes or ()))


class _Relaxation:
    def __init__(
        self, instance: Instance, fleet: str, clock: Clock, should_stop: Callable[[], bool] | None
    ) -> None:
        self._instance, self._fleet, self._clock, self._should_stop = instance, fleet, clock, should_stop
        term = emissions_term(instance)
        self._tariff, self._at_price = term.tariff, term.at_price
        self._plans: list[Plan] = []  # they keep every rule, but perhaps for the cap
        self._proofs: list[Proof] = []

    def run(self, routes: tuple[Route, ...]) -> Proof:
        start = self._add(routes)
        has_no_plan = self._best() is None and self._exceeds_cap_anyhow()
        best, bound = self._best(), None
        while best is not None:
            bound, vehicles = self._bound(best), best.vehicles
            if best.fewest_vehicles_first and vehicles > self._fewest_vehicles():
                self._prove(self._at_price(self._instance.carbon.price_per_kg), best)
            best = self._best() or best
            if not (best.fewest_vehicles_first and best.vehicles < vehicles):
                break
        return Proof(
            bound=bound,
            vehicles=best.vehicles if best and best.fewest_vehicles_first else None,
            fewest_vehicles=self._fewest_vehicles(),
            has_no_plan=has_no_plan,
            routes=() if best is None or best is start else _routes_of(best),
            limit=None if has_no_plan else self._limit(best, bound or 0.0),
            allowed_seconds=self._clock.seconds,
            seconds=self._clock.elapsed,
            interrupted=any(proof.interrupted for proof in self._proofs),
        )

    def _exceeds_cap_anyhow(self) -> bool:
        """By bounding a cost that is the emissions alone."""
        changes = {"carbon": Carbon(price_per_kg=1), "objective": "cost"}
        emissions = in_unit(self._instance, math.inf).model_copy(update=changes)
        routes = self._search(emissions)
        # Without prices any stop is allowed, so the cleanest plan may break the rule on needless ones.
        if self._add(routes) is None:
            self._add(self._search(self._instance))
        if self._best() is not None:
            return False
        proof = self._prove(emissions, evaluate(emissions, self._fleet, routes))
        return proof.has_no_plan or not self._instance.carbon.allows(
            (proof.bound or 0.0) * (1 - PROVED_WITHIN)
        )

    def _bound(self, best: Plan) -> float:
        """Each price is the one at which the plans known so far promise most (Kelley's cutting planes)."""
        most = best.vehicles if best.fewest_vehicles_first else self._instance.max_vehicles

        def linear(price: float) -> Instance:
            return self._at_price(price).model_copy(update={"objective": "cost", "max_vehicles": most})

        for _ in range(_MOST_PRICES):
            price, known = self._most_promising(most)
            found = self._add(self._search(linear(price)))
            if found is None or not is_cheaper(_cost_at(found, price), _cost_at(known, price)):
                break
        bound = 0.0
        for _ in range(_MOST_PRICES):
            price, known = self._most_promising(most)
            proof = self._prove(linear(price), known)
            bound = max(bound, (proof.bound or 0.0) + self._tariff.least_over(price))
            if proof.limit or not proof.routes:
                break
        return bound

    def _most_promising(self, most: int | None) -> tuple[float, Plan]:
        """That price, and the cheapest known plan there."""
        plans = [plan for plan in self._plans if plan.vehicles <= (most or math.inf)]
        prices = [block.price for block in self._tariff.blocks]
        for one, other in combinations(plans, 2):
            if avoided := one.emissions_kg - other.emissions_kg:
                prices.append(max(0.0, (_cost_at(other, 0) - _cost_at(one, 0)) / avoided))
        price = max(
            prices, key=lambda at: min(_cost_at(plan, at) for plan in plans) + self._tariff.least_over(at)
        )
        return price, min(plans, key=lambda plan: _cost_at(plan, price))

    def _search(self, instance: Instance) -> tuple[Route, ...]:
        def should_stop() -> bool:
            is_late = self._clock.elapsed > _SEARCH_SHARE * self._clock.seconds
            return is_late or bool(self._should_stop and self._should_stop())

        return run_search(instance, self._fleet, _SEARCH, 1, should_stop).routes

    def _prove(self, instance: Instance, start: Plan) -> Proof:
        left = self._clock.left
        self._proofs.append(
            proof := run_proof(instance, self._fleet, _routes_of(start), left, self._should_stop)
        )
        self._add(proof.routes)
        return proof

    def _add(self, routes: tuple[Route, ...]) -> Plan | None:
        plan = evaluate(self._instance, self._fleet, routes)
        if any(violation.rule != "carbon-cap" for violation in plan.violations):
            return None
        self._plans.append(plan)
        return plan

    def _best(self) -> Plan | None:
        best = None
        for plan in (plan for plan in self._plans if plan.feasible):
            if best is None or plan.beats(best, self._instance.carbon.credit):
                best = plan
        return best

    def _fewest_vehicles(self) -> int:
        return max((proof.fewest_vehicles for proof in self._proofs), default=0)

    def _limit(self, best: Plan | None, bound: float) -> str | None:
        if limit := next((proof.limit for proof in self._proofs if proof.limit), None):
            return limit
        if best is None:
            return "it found no plan, and its bound on the emissions rules none out"
        if bound < best.gross_cost_under(self._instance.carbon) * (1 - PROVED_WITHIN):
            return ALLOWS_BLENDS
        return (
            MAY_NEED_FEWER if best.fewest_vehicles_first and best.vehicles > self._fewest_vehicles() else None
        )


def _cost_at(plan: Plan, price: float) -> float:
    return plan.costs.without_carbon + price * plan.emissions_kg


def _routes_of(plan: Plan) -> tuple[Route, ...]:
    return tuple(route.route for route in plan.routes)
