"""Column generation: the bound of the linear relaxation over all routes."""

from typing import NamedTuple

import numpy as np

from evrp_cli.model.plan import Plan
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.fleet_model import Duals, FleetModel
from evrp_cli.search.exact.master import NEGLIGIBLE, Master
from evrp_cli.search.exact.routes.pricing import Mode, TooMuchWork
from evrp_cli.search.exact.standing import Standing
from evrp_cli.search.exact.timed_bound import raise_timed_bound
from evrp_cli.search.kernel.structs import Array

MODES = Mode(beam=3), Mode(beam=20), Mode(beam=150), Mode()
ROUTES_PER_ROUND = 150
# Where every set of customers can be listed, comparing only labels with the same set can be far quicker than
# searching all of a place's labels for a smaller ng-memory. It is tried once the latter has taken this work.
FEW_CUSTOMERS = 20
MOST_NG_WORK = 100_000_000


class Root(NamedTuple):
    duals: Duals
    least_reduced: float  # of any route, and at most zero


def generate_columns(model: FleetModel, plan: Plan | None, standing: Standing, clock: Clock) -> Root | None:
    """None if the bound reaches the ceiling on the way."""
    arrivals = _first_bound(model, standing, clock)
    guess = arrivals + (standing.ceiling - arrivals.sum()) / len(arrivals)
    if plan is not None:
        guess = raise_timed_bound(model, plan, guess, standing, clock)
    master = Master(model, standing.ceiling, guess)
    if plan is not None:
        master.add_plan(plan)
    level, modes = 0, list(MODES)
    if model.customers <= FEW_CUSTOMERS:
        modes[-1] = Mode(most_work=MOST_NG_WORK)
    while not standing.is_closed:
        duals = master.solve(clock)
        model.price_at(duals)
        while True:
            try:
                added, least = _price(model, master, duals, modes[level], standing, clock)
            except TooMuchWork:
                modes[-1] = Mode(elementary=True)
                continue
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
    if mode not in MODES[:2]:
        relaxed = min(pricer.fill_table(clock) for pricer in model.pricers)
        standing.raise_bound(model.lagrangian_bound(duals, relaxed))
    for number, pricer in enumerate(model.pricers):
        found = pricer.find(mode, -NEGLIGIBLE, clock)
        paths, reduced = found.paths[:ROUTES_PER_ROUND], found.reduced[:ROUTES_PER_ROUND]
        added += master.add(number, paths, reduced + duals.earned(number, paths))
        least = reduced.min(initial=least)
    if mode not in MODES[:-1]:
        standing.raise_bound(model.lagrangian_bound(duals, least))
    return added, least


def _first_bound(model: FleetModel, standing: Standing, clock: Clock) -> Array:
    """Each customer must be reached somehow. This is weak, but there at once. Returns what that costs."""
    customer_duals = np.min([pricer.cheapest_arrivals() for pricer in model.pricers], axis=0)
    duals = model.duals(np.minimum(customer_duals, standing.ceiling), np.zeros(len(model.limits)), 0)
    model.price_at(duals)
    standing.raise_bound(model.lagrangian_bound(duals, min(p.fill_table(clock) for p in model.pricers)))
    return duals.customers
