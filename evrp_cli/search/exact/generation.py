"""Column generation: the bound of the linear relaxation over all routes."""

from typing import NamedTuple

import numpy as np

from evrp_cli.model.plan import Plan
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.fleet_model import Duals, FleetModel
from evrp_cli.search.exact.master import Master
from evrp_cli.search.exact.routes.pricing import Mode
from evrp_cli.search.exact.standing import Standing
from evrp_cli.search.kernel.structs import Array

MODES = Mode(beam=3), Mode(beam=20), Mode(beam=150), Mode()
ROUTES_PER_ROUND = 150
NEGLIGIBLE = 1e-6


class Root(NamedTuple):
    duals: Duals
    least_reduced: float  # of any route, and at most zero


def generate_columns(model: FleetModel, plan: Plan | None, standing: Standing, clock: Clock) -> Root | None:
    """None if the bound reaches the ceiling on the way."""
    arrivals = _first_bound(model, standing, clock)
    master = Master(model, standing.ceiling, arrivals + (standing.ceiling - arrivals.sum()) / len(arrivals))
    if plan is not None:
        _add_plan(master, model, plan)
    level = 0
    while not standing.is_closed:
        duals = master.solve(clock)
        model.price_at(duals)
        while True:
            added, least = _price(model, master, duals, MODES[level], standing, clock)
            if added or standing.is_closed:
                break
            if level > 0 and master.move_box(duals.customers):
                break
            if level == len(MODES) - 1:
                return Root(duals, least)
            level += 1
        level = max(0, level - 1) if added > ROUTES_PER_ROUND // 3 else min(level, len(MODES) - 2)
    return None


def _price(
    model: FleetModel, master: Master, duals: Duals, mode: Mode, standing: Standing, clock: Clock
) -> tuple[int, float]:
    """How many routes were added, and the least reduced cost found."""
    added, least = 0, -NEGLIGIBLE
    if mode in MODES[2:]:
        relaxed = min(pricer.fill_table(clock) for pricer in model.pricers)
        standing.raise_bound(model.lagrangian_bound(duals, relaxed))
    for number, pricer in enumerate(model.pricers):
        found = pricer.find(mode, -NEGLIGIBLE, clock)
        members, reduced = model.members(found.paths[:ROUTES_PER_ROUND]), found.reduced[:ROUTES_PER_ROUND]
        costs = reduced + np.append(0, duals.customers)[members].sum(axis=1) + duals.vehicles[number]
        added += master.add(number, members, costs)
        least = reduced.min(initial=least)
    if mode == MODES[-1]:
        standing.raise_bound(model.lagrangian_bound(duals, least))
    return added, least


def _first_bound(model: FleetModel, standing: Standing, clock: Clock) -> Array:
    """Each customer must be reached somehow. This is weak, but there at once. Returns what that costs."""
    customer_duals = np.min([pricer.cheapest_arrivals() for pricer in model.pricers], axis=0)
    duals = model.duals(np.minimum(customer_duals, standing.ceiling), np.zeros(len(model.limits)), 0)
    model.price_at(duals)
    standing.raise_bound(model.lagrangian_bound(duals, min(p.fill_table(clock) for p in model.pricers)))
    return duals.customers


def _add_plan(master: Master, model: FleetModel, plan: Plan) -> None:
    network = model.instance.network
    places = {network.sites[number].id: place for place, number in enumerate(network.customers, start=1)}
    starts = [(pricer.name, network.sites[pricer.depot].id) for pricer in model.pricers]
    for route in plan.routes:
        path = np.array([[places.get(stop.id, 0) for stop in route.stops]])
        master.add(
            starts.index((route.vehicle, route.depot)), model.members(path), np.array([route.costs.total])
        )
