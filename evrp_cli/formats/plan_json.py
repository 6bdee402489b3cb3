"""Plans and routes as JSON. Numbers are not rounded."""

from collections.abc import Iterable
from typing import Any

from evrp_cli.model.plan import CostedRoute, Plan, Route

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
        "routes": [_costed_route_to_json(route) for route in plan.routes],
    }


def route_to_json(route: Route) -> dict[str, Any]:
    """A proposed route, without the figures that the evaluator adds."""
    charges = {} if route.charges is None else {"charges": list(route.charges)}
    return {"vehicle": route.vehicle, "stops": list(route.stops), **charges}


def route_from_json(data: dict[str, Any]) -> Route:
    charges = data.get("charges")
    return Route(data["vehicle"], tuple(data["stops"]), None if charges is None else tuple(charges))


def _costed_route_to_json(route: CostedRoute) -> dict[str, Any]:
    return {
        "vehicle": route.vehicle,
        "distance_km": route.distance_km,
        "emissions_kg": route.emissions_kg,
        "stops": [stop._asdict() for stop in route.stops],
    }
