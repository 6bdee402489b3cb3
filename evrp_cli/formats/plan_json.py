"""Costed plans as JSON. Numbers are not rounded."""

from collections.abc import Iterable
from typing import Any

from evrp_cli.formats.series.night_json import night_to_json
from evrp_cli.model.plan import DAY_FIGURES, CostedRoute, Plan

FORMAT = 1


def results_document(entries: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """What `solve --json` and `check --json` print."""
    return {"format": FORMAT, "results": list(entries)}


def plan_to_json(plan: Plan) -> dict[str, Any]:
    return {
        "fleet": plan.fleet,
        "feasible": plan.feasible,
        "violations": violations_to_json(plan),
        "total_cost": plan.total_cost,
        "costs": plan.costs._asdict(),
        "distance_km": plan.distance_km,
        "emissions_kg": plan.emissions_kg,
        "vehicles": plan.vehicles,
        "vehicles_by_type": plan.vehicles_by_type,
        "vehicles_by_depot": plan.vehicles_by_depot,
        "trips": plan.trips,
        **{figure: getattr(plan, figure) for figure in DAY_FIGURES},
        "break_h": plan.break_h,
        "by_courier": plan.by_courier,
        "routes": [_route_to_json(route) for route in plan.routes],
        "overnight": plan.overnight and night_to_json(plan.overnight),
    }


def violations_to_json(plan: Plan) -> list[dict[str, Any]]:
    return [
        {"rule": broken.rule, "route": broken.route, "stop": broken.stop, "message": broken.message}
        for broken in plan.violations
    ]


def _route_to_json(route: CostedRoute) -> dict[str, Any]:
    return {
        "vehicle": route.vehicle,
        "depot": route.depot,
        "trips": route.trips,
        "returns": route.returns,
        "takes_breaks": route.breaks is not None,
        "distance_km": route.distance_km,
        "emissions_kg": route.emissions_kg,
        "stops": [stop._asdict() for stop in route.stops],
    }
