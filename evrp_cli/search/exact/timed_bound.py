"""An early bound, by column generation over t-routes with growing ng-neighbourhoods."""

import numpy as np

from evrp_cli.model.plan import Plan
from evrp_cli.search.exact.deadline import Clock
from evrp_cli.search.exact.fleet_model import Duals, FleetModel
from evrp_cli.search.exact.master import NEGLIGIBLE, Master
from evrp_cli.search.exact.routes.neighbourhoods import Neighbourhoods
from evrp_cli.search.exact.routes.timed_routes import TimedPricer
from evrp_cli.search.exact.standing import Standing
from evrp_cli.search.kernel.structs import Array

FIRST_NEIGHBOURS = 4
SMOOTHING = 0.8  # the weight of the best duals so far
NEAR_ENOUGH = 0.3  # of the gap: a linear relaxation that can add no more to the bound counts as solved
MOST_FILLED = 0.75  # of the payload; in fuller vehicles the load matters too much to be ignored


def raise_timed_bound(model: FleetModel, plan: Plan, guess: Array, standing: Standing, clock: Clock) -> Array:
    """Returns a better guess at the customers' duals, or the same where t-routes do not suit."""
    neighbourhoods = Neighbourhoods(model.pricers[0].van, FIRST_NEIGHBOURS)
    pricers = [TimedPricer(pricer.van, neighbourhoods) for pricer in model.pricers]
    payload = sum(model.instance.vehicles[route.vehicle].payload_t for route in plan.routes)
    demand = model.pricers[0].van.places["demand"].sum()
    if demand > MOST_FILLED * payload or not all(pricer.is_usable for pricer in pricers):
        return guess
    master = Master(model, standing.ceiling, guess)
    master.add_plan(plan)
    centre, best, weight = master.solve(clock), -np.inf, 0.0
    while not standing.is_closed:
        latest = master.solve(clock)
        duals = _between(centre, latest, weight)
        model.price_at(duals)
        added, least = 0, 0.0
        for number, pricer in enumerate(pricers):
            if (found := pricer.find(clock)) is None:
                return centre.customers
            reduced, paths = found
            costs = reduced + duals.earned(number, paths)
            improves = costs - latest.earned(number, paths) < -NEGLIGIBLE
            added += master.add(number, paths[improves], costs[improves])
            least = reduced.min(initial=least)
        standing.raise_bound(model.lagrangian_bound(duals, least))
        # The bound allows for far more vehicles than a good plan has, so it is a poor judge of duals.
        if (merit := duals.value + least * plan.vehicles) > best:
            centre, best = duals, merit
        is_solved = latest.value - standing.bound < NEAR_ENOUGH * (standing.ceiling - standing.bound)
        is_solved |= not added and weight == 0
        weight = SMOOTHING if added or is_solved else 0.0
        if is_solved and not master.move_box(latest.customers):
            master.solve(clock)
            if not master.forbid_cycles(neighbourhoods, centre.customers):
                break
    return centre.customers


def _between(centre: Duals, latest: Duals, weight: float) -> Duals:
    """Wentges's smoothing. What holds of every plan at two duals holds between them."""
    return Duals(
        weight * centre.customers + (1 - weight) * latest.customers,
        weight * centre.vehicles + (1 - weight) * latest.vehicles,
        weight * centre.value + (1 - weight) * latest.value,
    )
