"""The linear relaxation of set partitioning over the routes found so far, in HiGHS."""

from itertools import compress

import numpy as np

from evrp_cli.model.numerics.highs import new_solver, solve_lp
from evrp_cli.model.plan import Plan
from evrp_cli.search.exact.deadline import Clock, GaveUp
from evrp_cli.search.exact.fleet_model import Duals, FleetModel
from evrp_cli.search.exact.routes.neighbourhoods import Neighbourhoods
from evrp_cli.search.kernel.structs import Array

NEGLIGIBLE = 1e-6  # as a reduced cost
_PRIMAL_SIMPLEX = 4
_FIRST_WIDTH = 0.1  # of the cost for each customer


class Master:
    """Rows: the customers, the fleet's limits, and the number of vehicles.

    Set partitioning is so degenerate that its duals swing wildly. Stand-in columns hold the customers' in a
    box, which moves and grows for as long as it binds.
    """

    def __init__(self, model: FleetModel, ceiling: float, customer_duals: Array) -> None:
        """`customer_duals` are a first guess, on which the box that stabilises the duals is centred."""
        self._model = model
        self._costs: dict[tuple[int, ...], float] = {}
        self._routes: list[tuple[int, list[int]]] = []  # after the stand-ins: each pricer and order
        self._highs = highs = new_solver(presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
        ones, none = np.ones(model.customers), np.zeros(0, np.int32)
        lower = np.concatenate([ones, np.full(len(model.limits), -np.inf), [model.fewest]])
        upper = np.concatenate([ones, model.limits, [model.most]])
        highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))
        self._total_row = len(lower) - 1
        for sign in (1.0, -1.0):
            for row in range(model.customers):
                highs.addCol(0, 0, np.inf, 1, np.array([row], np.int32), np.array([sign]))
        self._widest = 2 * ceiling + 1  # if it binds even then, there may be no plan at all
        highs.addCol(self._widest, 0, np.inf, 1, np.array([self._total_row], np.int32), np.ones(1))
        self._width = self._first_width = _FIRST_WIDTH * (ceiling / model.customers or 1.0)
        self._centre_box(customer_duals)

    def move_box(self, customer_duals: Array) -> bool:
        """Centre it on the last duals and widen it, if it bound them."""
        stand_ins = self._highs.getSolution().col_value[: 2 * self._model.customers]
        if max(stand_ins) < 1e-9 or self._width > self._widest:
            return False
        self._width *= 2
        self._centre_box(customer_duals)
        return True

    def forbid_cycles(self, neighbourhoods: Neighbourhoods, customer_duals: Array) -> bool:
        """Grow them against the solution's cycles, if they can, and start again from these duals."""
        first = 2 * self._model.customers + 1
        used = np.flatnonzero(np.array(self._highs.getSolution().col_value[first:]) > 1e-6)
        if not sum(neighbourhoods.forbid_cycles(self._routes[at][1]) for at in used):
            return False
        allowed = np.array([neighbourhoods.allow(order) for _, order in self._routes])
        dropped = np.flatnonzero(~allowed).astype(np.int32)
        for pricer, order in (self._routes[at] for at in dropped):
            self._costs.pop((pricer, *sorted(order)), None)
        self._routes = list(compress(self._routes, allowed))
        self._highs.deleteCols(len(dropped), first + dropped)
        self._width = self._first_width
        self._centre_box(customer_duals)
        return True

    def _centre_box(self, customer_duals: Array) -> None:
        costs = np.concatenate([customer_duals + self._width, self._width - customer_duals])
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add(self, pricer: int, paths: Array, costs: Array) -> int:
        """Returns how many of the routes are new, or cheaper than before."""
        model, added = self._model, 0
        limit_rows = [model.customers + pricer, model.customers + model.type_rows[pricer], self._total_row]
        for path, cost in zip(paths.tolist(), costs.tolist(), strict=True):
            order = [place for place in path if 0 < place <= model.customers]
            key = pricer, *sorted(order)
            if cost < self._costs.get(key, np.inf) - 1e-9:
                self._costs[key], added = cost, added + 1
                self._routes.append((pricer, order))
                visits = np.bincount(np.array(order, int) - 1, minlength=self._total_row + 1)
                visits[limit_rows] = 1
                rows = np.flatnonzero(visits).astype(np.int32)
                self._highs.addCol(cost, 0, np.inf, len(rows), rows, visits[rows].astype(float))
        return added

    def add_plan(self, plan: Plan) -> None:
        network = self._model.instance.network
        places = {network.sites[number].id: place for place, number in enumerate(network.customers, start=1)}
        starts = [(pricer.name, network.sites[pricer.depot].id) for pricer in self._model.pricers]
        for route in plan.routes:
            path = np.array([[places.get(stop.id, 0) for stop in route.stops]])
            self.add(starts.index((route.vehicle, route.depot)), path, np.array([route.costs.total]))

    def solve(self, clock: Clock) -> Duals:
        highs, customers = self._highs, self._model.customers
        highs.setOptionValue("time_limit", highs.getRunTime() + clock.left)
        outcome = solve_lp(highs)
        clock.check()
        if outcome != "optimal":  # the stand-in columns keep it feasible, so this is a failure
            raise GaveUp("its linear programme could not be solved")
        values = np.array(highs.getSolution().row_dual)
        return self._model.duals(values[:customers], values[customers:-1], values[-1])
