"""The cheapest plan that can be put together from the routes of several plans, by set partitioning."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.numerics.highs import new_solver, solve_mip
from evrp_cli.model.plan import CostedRoute, Route

_MOST_NODES = 200  # a limit on work and not on time, so that one set of plans gives one result
_PLAN_COST = 1e4  # money is counted so that the best plan costs this, whatever the currency
_GAIN = 1e-5  # less is rounding


def combined_routes(
    instance: Instance,
    plans: Sequence[tuple[Route, ...]],
    known: Mapping[Route, CostedRoute] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[Route, ...]:
    """The plans are feasible, and the first is the best. Empty unless a combination beats it.

    `known` has any of their routes that are costed already.
    """
    if len({frozenset(plan) for plan in plans}) < 2 or len(plans[0]) < 2:
        return ()
    routes = list(dict.fromkeys(route for plan in plans for route in plan))
    costed = [(known or {}).get(route) or evaluate_route(instance, route) for route in routes]
    carbon, own = instance.carbon, len(plans[0])
    money = _PLAN_COST / (sum(route.costs.total for route in costed[:own]) or 1.0)
    spanning = carbon.spans_routes
    costs = np.round([money * (route.costs.total - spanning * route.costs.carbon) for route in costed], 7)
    if instance.objective == "vehicles-then-cost":  # more than any plan with fewer vehicles costs
        costs += own * money * max(route.costs.total for route in costed) + 1
    emissions = np.array([route.emissions_kg for route in costed])
    solver = _set_partitioning(costs, [list(_limits(instance, route)) for route in costed])
    if spanning:
        carbon.tariff.add_to(solver, emissions, money)
    chosen = _cheapest_cover(solver, len(routes), own, should_stop)

    def cost_of(numbers: list[int]) -> float:
        return float(costs[numbers].sum() + spanning * money * carbon.tariff.cost(emissions[numbers].sum()))

    if cost_of(chosen) >= cost_of([*range(own)]) - _GAIN or not carbon.allows(emissions[chosen].sum()):
        return ()
    return tuple(routes[number] for number in chosen)


def _limits(instance: Instance, route: CostedRoute) -> Iterator[tuple[Hashable, int, int]]:
    """What the route counts towards, with the least and the most routes that may do so."""
    vehicle = instance.vehicles[route.vehicle]
    yield from ((stop.id, 1, 1) for stop in route.stops if stop.kind == "customer")
    if vehicle.count is not None:
        yield (route.vehicle,), 0, vehicle.count
    if isinstance(vehicle.depots, dict) and route.depot in vehicle.depots:
        yield (route.vehicle, route.depot), 0, vehicle.depots[route.depot]
    if instance.max_vehicles is not None:
        yield (), 0, instance.max_vehicles


def _set_partitioning(costs: Any, columns: list[list[tuple[Hashable, int, int]]]) -> Any:
    limits = dict.fromkeys(limit for column in columns for limit in column)
    rows = {limit: row for row, limit in enumerate(limits)}
    entries = np.array([rows[limit] for column in columns for limit in column], np.int32)
    starts = np.cumsum([0, *map(len, columns[:-1])], dtype=np.int32)
    count, numbers = len(columns), np.arange(len(columns), dtype=np.int32)
    solver = new_solver(mip_max_nodes=_MOST_NODES, mip_rel_gap=0.0)
    least, most = np.array([limit[1:] for limit in rows], float).T
    solver.addRows(len(rows), least, most, 0, [], [], [])
    bounds = np.zeros(count), np.ones(count)
    solver.addCols(count, costs, *bounds, len(entries), starts, entries, np.ones(len(entries)))
    solver.changeColsIntegrality(count, numbers, np.ones(count, np.uint8))
    return solver


def _cheapest_cover(solver: Any, count: int, own: int, should_stop: Callable[[], bool] | None) -> list[int]:
    """Of the first `count` columns. The first `own` are a cover, and the answer if no other is found."""
    numbers = np.arange(count, dtype=np.int32)
    solver.setSolution(count, numbers, 1.0 * (numbers < own))
    if should_stop is not None:
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    shares = solve_mip(solver) or [1.0] * own
    return [number for number, share in enumerate(shares[:count]) if share > 0.5]
