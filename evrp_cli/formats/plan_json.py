"""Costed plans as JSON. Numbers are not rounded."""

from collections.abc import Iterable
from typing import Any

from evrp_cli.model.plan import DAY_FIGURES, CostedRoute, Plan

FORMAT = 1


def results_document(entries: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """What `solve --json` and `check --json` print."""
    return {"format": FORMAT, "results": list(entries)}


def plan_to_json(plan: Plan) -> dict[str, Any]:
    return {
        "fleet": plan.fleet,
        "feasible": plan.feasible,
        "violations": [
            {"rule": broken.rule, "route": broken.route, "stop": broken.stop, "message": broken.message}
            for broken in plan.violations
        ],
        "total_cost": plan.total_cost,
        "costs": plan.costs._asdict(),
        "distance_km": plan.distance_km,
        "emissions_kg": plan.emissions_kg,
        "vehicles": plan.vehicles,
        "vehicles_by_type": plan.vehicles_by_type,
        "vehicles_by_depot": plan.vehicles_by_depot,
        "trips": plan.trips,
        **{figure: getattr(plan, figure) for figure in DAY_FIGURES},
        "routes": [_route_to_json(route) for route in plan.routes],
    }


def _route_to_json(route: CostedRoute) -> dict[str, Any]:
    return {
        "vehicle": route.vehicle,
        "depot": route.depot,
        "trips": route.trips,
        "returns": route.returns,
        "distance_km": route.distance_km,
        "emissions_kg": route.emissions_kg,
        "stops": [stop._asdict() for stop in route.stops],
    }
