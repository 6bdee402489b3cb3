"""Closing the gap: the cheapest partition among the routes that could be in a better plan."""

import numpy as np

from evrp_cli.model.evaluate import assemble
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.fleet_model import FleetModel
from evrp_cli.search.exact.generation import Root
from evrp_cli.search.exact.route_pool import RoutePool
from evrp_cli.search.exact.standing import CLOSE_ENOUGH, Standing
from evrp_cli.search.kernel.structs import Array
from evrp_cli.search.memetic.cover import explore, new_cover

WORK_PER_SLICE = 2_000_000
FIRST_SHARE = 1 / 8  # of the gap
GROWTH = 1.5
QUICK_GROWTH = 3.0  # while the work hardly grows with the reach
LITTLE_MORE_WORK = 1.3


def close_gap(model: FleetModel, priced: FleetModel, root: Root, standing: Standing, clock: Clock) -> None:
    """The reach grows in steps, each of which raises the bound. It stops at a plan with fewer vehicles."""
    floor, pool = model.lagrangian_bound(*root), RoutePool(model, priced, root, clock)
    reach = (standing.ceiling - floor) * FIRST_SHARE
    while not standing.is_closed:
        labels_before = pool.labels
        pool.enumerate(reach)
        while True:
            target = min(standing.ceiling - CLOSE_ENOUGH / 2, floor + reach)
            columns = _cheapest_cover(model, pool, floor, target, clock)
            if columns is None:
                standing.raise_bound(target)
                break
            standing.raise_bound(pool.costs[columns].sum())
            routes = [route for column in columns if (route := pool.cost_exactly(column))]
            if len(routes) == len(columns):
                standing.plan = assemble(model.instance, model.fleet, routes)
                standing.ceiling = standing.plan.gross_cost if model.priced else len(routes)
                return
        gap = standing.ceiling - floor
        reach *= QUICK_GROWTH if pool.labels < LITTLE_MORE_WORK * labels_before else GROWTH
        if pool.is_whole or reach * 1.15 > gap:
            reach = gap


def _cheapest_cover(
    model: FleetModel, pool: RoutePool, floor: float, below: float, clock: Clock
) -> Array | None:
    reduced = np.maximum(0, pool.costs - pool.earned)
    order = np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < below - floor)]
    members = pool.members[order].astype(np.int64)
    if not np.bincount(members.ravel(), minlength=model.customers + 1)[1:].all():
        return None
    cover = new_cover(
        members,
        pool.pricers[order],
        pool.costs[order],
        reduced[order],
        model.limits,
        model.most,
        model.type_rows,
    )
    cover.floor, cover.reach, cover.best_cost = floor, below - floor, below
    while True:
        clock.check()
        explore(cover, WORK_PER_SLICE)
        if cover.depth < 0:
            return order[cover.best[: cover.best_size]] if cover.best_size else None
