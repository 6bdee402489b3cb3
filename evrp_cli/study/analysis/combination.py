"""The cheapest plan that can be put together from the routes of several plans, by set partitioning."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import CostedRoute, Route
from evrp_cli.study.running.highs_threads import one_highs_thread

_MOST_NODES = 200  # a limit on work and not on time, so that one set of plans gives one result
_GAIN = 1e-9  # of the cost; less is rounding


def combined_routes(instance: Instance, plans: Sequence[tuple[Route, ...]]) -> tuple[Route, ...]:
    """The plans are feasible, and the first is the best. Empty unless a combination beats it."""
    if len({frozenset(plan) for plan in plans}) < 2 or len(plans[0]) < 2:
        return ()
    routes = list(dict.fromkeys(route for plan in plans for route in plan))
    costed = [evaluate_route(instance, route) for route in routes]
    costs, own = np.array([route.costs.total for route in costed]), len(plans[0])
    margin = _GAIN * costs[:own].sum()
    if instance.objective == "vehicles-then-cost":
        costs += own * costs.max() + 1  # more than any plan with fewer vehicles costs
    chosen = _cheapest_cover(costs, [list(_limits(instance, route)) for route in costed], own)
    if costs[chosen].sum() >= costs[:own].sum() - margin:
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


def _cheapest_cover(costs: Any, columns: list[list[tuple[Hashable, int, int]]], own: int) -> list[int]:
    """The first `own` columns are a cover, and the answer if no other is found."""
    import highspy

    limits = dict.fromkeys(limit for column in columns for limit in column)
    rows = {limit: row for row, limit in enumerate(limits)}
    entries = np.array([rows[limit] for column in columns for limit in column], np.int32)
    starts = np.cumsum([0, *map(len, columns[:-1])], dtype=np.int32)
    count, numbers = len(columns), np.arange(len(columns), dtype=np.int32)
    with one_highs_thread():
        solver: Any = highspy.Highs()
        solver.silent()
        least, most = np.array([limit[1:] for limit in rows], float).T
        solver.addRows(len(rows), least, most, 0, [], [], [])
        bounds = np.zeros(count), np.ones(count)
        solver.addCols(count, costs, *bounds, len(entries), starts, entries, np.ones(len(entries)))
        solver.changeColsIntegrality(count, numbers, np.ones(count, np.uint8))
        solver.setOptionValue("mip_max_nodes", _MOST_NODES)
        solver.setOptionValue("mip_rel_gap", 0.0)
        solver.setSolution(count, numbers, 1.0 * (numbers < own))
        solver.run()
        solution = solver.getSolution()
    if not solution.value_valid:
        return list(range(own))
    return [number for number, share in enumerate(solution.col_value) if share > 0.5]
