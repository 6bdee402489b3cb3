"""Every set of customers that one vehicle could serve within a reduced cost, and what each truly costs.

The labelling gives each set a relaxed cost. Only the sets that look best are then put to the evaluator.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.plan import CostedRoute, Route
from evrp_cli.search.exact.deadline import Clock, GaveUp, OutOfMemory
from evrp_cli.search.exact.fleet_model import FleetModel
from evrp_cli.search.exact.generation import Root
from evrp_cli.search.exact.routes.pricing import MOST_ROUTES, Mode
from evrp_cli.search.exact.routes.relaxing import may_loop_for_breaks
from evrp_cli.search.kernel.structs import Array

SAME_COST = 2e-5


@dataclass
class CostRange:
    """What is known of the cheapest route through one set of customers."""

    least: float
    step: float  # how far above that to look next
    best: CostedRoute | None = None
    tried: set[Route] = field(default_factory=set)

    @property
    def best_cost(self) -> float:
        return math.inf if self.best is None else self.best.costs.total


class RoutePool:
    def __init__(self, model: FleetModel, priced: FleetModel, root: Root, clock: Clock) -> None:
        """`priced` is the same fleet with its true prices, if `model` only counts vehicles."""
        self._model, self._priced, self._root, self._clock = model, priced, root, clock
        self._cost_ranges: dict[tuple[int, bytes], CostRange] = {}
        self.labels = 0  # that the last enumeration took

    def enumerate(self, reach: float) -> None:
        """Reduced costs are counted from the least there is, so none is negative."""
        model, (duals, least) = self._model, self._root
        model.price_at(duals)
        found = []
        for pricer in model.pricers:
            found.append(pricer.find(Mode(elementary=True), reach + least, self._clock))
            if sum(len(routes.reduced) for routes in found) > MOST_ROUTES:
                raise OutOfMemory
        width = max(routes.paths.shape[1] for routes in found)
        self.paths = np.vstack([np.pad(f.paths, ((0, 0), (0, width - f.paths.shape[1]))) for f in found])
        self.pricers = np.repeat(np.arange(len(found)), [len(routes.reduced) for routes in found])
        self.members = model.members(self.paths)
        self.earned = duals.vehicles[self.pricers] + least
        for customers in self.members.T:
            self.earned += np.append(0, duals.customers)[customers]
        # Labels merge otherwise than in the pricing, which has already ruled out anything cheaper than this.
        self.costs = np.maximum(0, np.concatenate([routes.reduced for routes in found]) - least) + self.earned
        self.labels = sum(routes.labels for routes in found)
        self.is_whole = not any(routes.was_cut for routes in found)

    def cost_exactly(self, column: int) -> CostedRoute | None:
        """The set's cheapest route if it costs what the pool says. Otherwise that cost rises."""
        cost, pricer = float(self.costs[column]), int(self.pricers[column])
        customers = self.members[column][self.members[column] > 0]
        known = self._cost_ranges.setdefault(
            (pricer, customers.tobytes()), CostRange(0.0, 0.002 * (1 + abs(cost)))
        )
        self._try(known, self._model.pricers[pricer].route(self.paths[column]))
        if not self._model.priced:
            while known.best is None and known.least < math.inf:
                self._look_further(known, pricer, customers)
            if known.best is None:
                self._require_every_route(pricer)
            self.costs[column] = math.inf if known.best is None else cost
            return known.best
        if known.best_cost <= cost + SAME_COST:
            return known.best
        if known.least <= cost + SAME_COST:
            known.least = cost
            self._look_further(known, pricer, customers)
        if known.least > cost + SAME_COST:
            self._require_every_route(pricer)
        self.costs[column] = known.least
        return None

    def _require_every_route(self, number: int) -> None:
        """A set's cost may rise above its relaxed cost only if no cheaper route can have been left out."""
        instance, name = self._model.instance, self._model.pricers[number].name
        if may_loop_for_breaks(instance, instance.vehicles[name]):
            raise GaveUp(
                f"the bound leaves out vehicles.{name}.break, since charging stops are chosen freely "
                "and a route may wait or be held up"
            )

    def _look_further(self, known: CostRange, number: int, customers: Array) -> None:
        """Evaluate every order and choice of stops whose relaxed cost is a little above what is ruled out."""
        pricer, customer_duals = self._priced.pricers[number], self._root.duals.customers
        ceiling, earned = min(known.best_cost, known.least + known.step), customer_duals[customers - 1].sum()
        pricer.set_duals(customer_duals, 0.0)
        with pricer.confined_to(customers):
            found = pricer.find(Mode(elementary=True, keeps_all=True), ceiling - earned, self._clock)
        for reduced, path in zip(found.reduced, found.paths, strict=True):
            if reduced + earned >= known.best_cost:
                break
            self._clock.check()
            self._try(known, pricer.route(path))
        known.least = min(known.best_cost, ceiling if found.was_cut else math.inf)
        known.step *= 2

    def _try(self, known: CostRange, route: Route) -> None:
        if route not in known.tried:
            known.tried.add(route)
            costed = evaluate_route(self._model.instance, route)
            if not costed.violations and costed.costs.total < known.best_cost:
                known.best = costed
            if not costed.has_best_amounts:
                raise GaveUp("the best amounts to charge or breaks to take on a route could not be found")
