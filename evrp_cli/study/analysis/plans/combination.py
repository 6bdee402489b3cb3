"""The cheapest plan that can be put together from the routes of several plans, by set partitioning."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from evrp_cli.model.evaluate import assemble, cost_couriers, evaluate_route, left_to_couriers
from evrp_cli.model.instance import Instance
from evrp_cli.model.night.unscheduled import at_mean_rates
from evrp_cli.model.numerics.highs import new_solver, solve_mip
from evrp_cli.model.plan import CostedRoute, Couriers, Route

_MOST_NODES = 200  # a limit on work and not on time, so that one set of plans gives one result
_PLAN_COST = 1e4  # money is counted so that the best plan costs this, whatever the currency
_GAIN = 1e-5  # less is rounding


def combined_routes(
    instance: Instance,
    plans: Sequence[tuple[Route, ...]],
    known: Mapping[Route, CostedRoute] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[Route, ...] | None:
    """The plans are feasible, and the first is the best. None unless a combination beats it.

    `known` has any of their routes that are costed already.
    """
    if len({frozenset(plan) for plan in plans}) < 2:
        return None
    priced = left_to_couriers(instance, ())
    if len(plans[0]) < 2 and not priced:
        return None
    routes = list(dict.fromkeys(route for plan in plans for route in plan))
    costed = [(known or {}).get(route) or evaluate_route(instance, route) for route in routes]
    # The night is no sum over routes. Here it has the best plan's mean rates, and the evaluator decides.
    fleet = "+".join(instance.vehicles)
    best = assemble(instance, fleet, costed[: len(plans[0])]) if instance.overnight else None
    night = best and best.overnight
    rated = [at_mean_rates(instance, route, night) for route in costed] if night else costed
    # Each order with a courier's price has a column of its own, after those of the routes.
    columns: list[CostedRoute | Couriers] = [*rated, *(cost_couriers(instance, [one]) for one in priced)]
    served = {stop for route in plans[0] for stop in route.stops}
    own = [*range(len(plans[0])), *(at for at, one in enumerate(priced, len(routes)) if one not in served)]
    carbon, totals = instance.carbon, [abs(column.costs.total) for column in columns]
    money = _PLAN_COST / (sum(totals[at] for at in own) or 1.0)
    spanning = carbon.spans_routes
    costs = np.round([money * (one.costs.total - spanning * one.costs.carbon) for one in columns], 7)
    if instance.objective == "vehicles-then-cost":  # more than any plan with fewer vehicles costs
        dearest = len(plans[0]) * max(totals[: len(routes)]) + sum(totals[len(routes) :])
        costs[: len(routes)] += money * dearest + 1
    emissions = np.array([column.emissions_kg for column in columns])
    solver = _set_partitioning(costs, [list(_limits(instance, column)) for column in columns])
    if spanning:
        carbon.tariff.add_to(solver, emissions, money)
    chosen = _cheapest_cover(solver, len(columns), own, should_stop)

    def cost_of(numbers: list[int]) -> float:
        return float(costs[numbers].sum() + spanning * money * carbon.tariff.cost(emissions[numbers].sum()))

    if cost_of(chosen) >= cost_of(own) - _GAIN or not carbon.allows(emissions[chosen].sum()):
        return None
    chosen = [number for number in chosen if number < len(routes)]
    if best:
        plan = assemble(instance, fleet, [costed[number] for number in chosen])
        if not (plan.feasible and plan.beats(best)):
            return None
    return tuple(routes[number] for number in chosen)


def _limits(instance: Instance, route: CostedRoute | Couriers) -> Iterator[tuple[Hashable, int, int]]:
    """What the column counts towards, with the least and the most columns that may do so."""
    if isinstance(route, Couriers):
        yield from ((order, 1, 1) for order in route.ids)
        return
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


def _cheapest_cover(
    solver: Any, count: int, own: list[int], should_stop: Callable[[], bool] | None
) -> list[int]:
    """Of the first `count` columns. `own` are a cover, and the answer if no other is found."""
    numbers = np.arange(count, dtype=np.int32)
    solver.setSolution(count, numbers, 1.0 * np.isin(numbers, own))
    if should_stop is not None:
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    shares = solve_mip(solver)
    return [number for number, share in enumerate(shares[:count]) if share > 0.5] if shares else own
