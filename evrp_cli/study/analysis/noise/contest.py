"""Which fleet is the cheapest, and whether the search can tell."""

from collections.abc import Sequence

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.model.plan import Plan
from evrp_cli.study.results.fleet_result import Contest, FleetResult


def types_of(fleet: str) -> frozenset[str]:
    return frozenset(fleet.split("+"))


def are_interchangeable(first: Plan, second: Plan) -> bool:
    """Whether each fleet could drive the other's plan, so that only the search's luck sets them apart."""
    return {*first.vehicles_by_type, *second.vehicles_by_type} <= types_of(first.fleet) & types_of(
        second.fleet
    )


def contest(results: Sequence[FleetResult]) -> Contest | None:
    """None unless several of the fleets have a plan."""
    planned = [(result.plan, result) for result in results if result.plan]
    if len(planned) < 2:
        return None
    best = min((plan for plan, _ in planned), key=lambda plan: plan.total_cost)
    tied, losses = [], []
    for plan, result in planned:
        loss = plan.total_cost - best.total_cost
        if loss <= SAME_COST * best.gross_cost or are_interchangeable(plan, best):
            tied.append(result.fleet)
        else:
            costs = [run.total_cost for run in result.replications if run.total_cost is not None]
            losses.append((result.fleet, loss, max(costs, default=0) - min(costs, default=0)))
    proved = all(_stands(result, best, tied) for _, result in planned)
    if not losses:
        return Contest(tuple(tied), proved=proved)
    losses.sort(key=lambda loser: loser[1])
    close = next((loser for loser in losses if loser[1] < loser[2] and not proved), None)
    return Contest(tuple(tied), *losses[0][:2], close, proved)


def _stands(result: FleetResult, best: Plan, cheapest: Sequence[str]) -> bool:
    """Whether no better plan of this fleet could change the verdict."""
    plan, bound = result.plan, result.bound
    if (
        plan is None
        or bound is None
        or (plan.fewest_vehicles_first and plan.vehicles > bound.fewest_vehicles)
    ):
        return False
    if result.fleet in cheapest:
        return len(cheapest) == 1 or bound.proved
    return bound.total_cost is not None and bound.total_cost > best.total_cost
